import errno
import shutil
import stat

import pytest
from cryptography import x509

from mabfws._cli import main
from mabfws._errors import InputError, MabfwsError
from mabfws._privacy.credentials import Credentials, read_certificate
from mabfws._privacy.identity import Identity, Role, seal_key_in
from mabfws._privacy.sealing import pool_key, seal, unseal


def certs(*words):
    return main(["certs", *map(str, words)])


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def home(tmp_path):
    assert certs("init", tmp_path / "certs") == 0
    return tmp_path / "certs"


def test_init_again_changes_nothing_and_keys_are_private(home):
    before = contents(home)
    assert certs("init", home) == 0
    assert contents(home) == before
    assert {stat.S_IMODE(path.stat().st_mode) for path in home.rglob("*.key")} == {0o600}
    for role in (Role.COORDINATOR, Role.POOL, Role.CLIENT, Role.MONITOR):
        assert Credentials.load(home / role, role).identity == Identity(role, role)


def test_a_new_host_renews_one_certificate_and_keeps_every_key(home):
    before = contents(home)
    assert certs("init", home, "--host", "planner.example") == 0
    assert [str(path) for path, data in contents(home).items() if data != before[path]] == ["coordinator/tls.crt"]
    names = read_certificate(home / "coordinator/tls.crt").extensions.get_extension_for_class(
        x509.SubjectAlternativeName
    )
    assert "planner.example" in names.value.get_values_for_type(x509.DNSName)


def test_renewal_keeps_what_was_sealed_readable(home, tmp_path):
    words = ("issue", home / "authority", "pool", "p", tmp_path / "p")
    assert certs(*words, "--days", 5) == 0
    old = Credentials.load(tmp_path / "p", Role.POOL)
    sealed = seal(b"text", seal_key_in(old.certificate), "factor")
    assert certs(*words) == 0
    new = Credentials.load(tmp_path / "p", Role.POOL)
    assert new.certificate.not_valid_after_utc > old.certificate.not_valid_after_utc
    assert unseal(sealed, new.seal_key, "factor") == b"text"


@pytest.mark.parametrize("role", [Role.AGENT, Role.CLIENT])
def test_a_request_is_signed_without_any_key_leaving_its_owner(home, tmp_path, role):
    own, reply = tmp_path / "own", tmp_path / "post"
    assert certs("request", role, "Zoë", own) == 0
    assert b"PRIVATE" not in (own / "request.csr").read_bytes()
    assert certs("sign", home / "authority", role, "zoë", own / "request.csr", reply) == 0
    assert {path.name for path in reply.iterdir()} == {"ca.crt", "tls.crt"}
    shutil.copytree(reply, own, dirs_exist_ok=True)
    assert Credentials.load(own, role).identity == Identity(role, "zoë")


def test_a_request_for_another_identity_is_not_signed(home, tmp_path, capsys):
    assert certs("request", "coordinator", "ann", tmp_path / "own") == 0
    assert certs("sign", home / "authority", "agent", "ann", tmp_path / "own/request.csr", tmp_path / "out") == 31
    assert "asks to be coordinator/ann" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("host", ["coordinator.mabfws", "X.agent.MABFWS", "*.agent.mabfws", "coordinator.mabfws."])
def test_no_host_can_stand_for_another_identity(home, tmp_path, host):
    assert certs("issue", home / "authority", "agent", "ann", tmp_path / "ann", "--host", host) == 31


def test_a_folder_is_not_overwritten_with_another_identity(home):
    before = contents(home)
    assert certs("issue", home / "authority", "client", "bob", home / "client") == 31
    assert certs("init", home, "--agent", "../ann") == 31
    assert contents(home) == before


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("tls.key", "pool/tls.key", "not the key of tls.crt"),
        ("seal.key", "pool/seal.key", "not the sealing key"),
        ("tls.crt", "pool/tls.crt", "holds the identity pool/pool"),
        ("ca.crt", "pool/tls.crt", "not signed by the authority"),
        ("ca.crt", "pool/tls.key", "not a PEM certificate"),
    ],
)
def test_a_muddled_folder_gets_its_cause_named(home, name, source, cause):
    shutil.copy(home / source, home / "client" / name)
    with pytest.raises(InputError, match=cause):
        Credentials.load(home / "client", Role.CLIENT)


def test_a_client_seals_only_for_a_pool_that_its_authority_certified(home, tmp_path):
    assert certs("init", tmp_path / "other") == 0
    pool = Credentials.load(home / "pool", Role.POOL)
    key = pool_key((home / "pool/tls.crt").read_bytes(), pool.authority)
    assert key == pool.seal_key.public_key().public_bytes_raw()
    for offered in (home / "coordinator", home / "client", tmp_path / "other/pool"):
        with pytest.raises(MabfwsError, match="nothing was sent"):
            pool_key((offered / "tls.crt").read_bytes(), pool.authority)


def test_a_seal_opens_only_whole_with_its_key_and_for_its_purpose(home):
    pool, client = (Credentials.load(home / role, role) for role in (Role.POOL, Role.CLIENT))
    sealed = seal(b"text", seal_key_in(pool.certificate), "factor")
    for data, holder, purpose in ((sealed, client, "factor"), (sealed, pool, "part"), (sealed[:-1], pool, "factor")):
        with pytest.raises(MabfwsError):
            unseal(data, holder.seal_key, purpose)


def test_a_write_that_fails_leaves_no_stray_copy_of_a_key(home, tmp_path, monkeypatch):
    def no_room(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", no_room)
    assert certs("issue", home / "authority", "client", "bob", tmp_path / "bob") != 0
    assert not contents(tmp_path / "bob")


def test_a_link_in_a_partys_folder_is_replaced_and_not_followed(home, tmp_path):
    (other := tmp_path / "other").write_text("kept")
    (home / "client/ca.crt").unlink()
    (home / "client/ca.crt").symlink_to(other)
    assert certs("init", home) == 0
    assert other.read_text() == "kept"
    assert Credentials.load(home / "client", Role.CLIENT).identity.name == "client"
