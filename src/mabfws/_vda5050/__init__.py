"""An owner's executor for vehicles that speak VDA 5050 2.1. It uses only the public client.

Numbers after § are sections of that standard.
"""
