"""Joint grounding: from a factor to the numbered facts and actions that the kernel searches."""
