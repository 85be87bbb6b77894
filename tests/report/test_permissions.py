"""Written files get what any new file in their folder gets."""

import os
import struct

import pytest

from alloc_opt import InputError
from alloc_opt.report.files.storage import replace_files

pytestmark = pytest.mark.skipif(not hasattr(os, "setxattr"), reason="These are Linux's permissions")

DEFAULT_ACL, OWN_ACL = "system.posix_acl_default", "system.posix_acl_access"


def permissions(path):
    acl = os.getxattr(path, OWN_ACL) if OWN_ACL in os.listxattr(path) else None
    return path.stat().st_mode, path.stat().st_gid, acl


def assert_written_like_an_ordinary_file(cli, write, folder):
    cli("new", "park.yaml")
    assert permissions(folder / "park.yaml") == permissions(write("ordinary", ""))
    assert sorted(path.name for path in folder.iterdir()) == ["ordinary", "park.yaml"]


@pytest.fixture
def private_folders_inherit_nothing(monkeypatch):
    """As on Windows, where a folder made with mode 700 gets an access list of its own."""
    mkdir = os.mkdir

    def make(path, mode=0o777, **options):
        mkdir(path, mode, **options)
        if mode == 0o700:
            os.chmod(path, mode)
            if DEFAULT_ACL in os.listxattr(path):
                os.removexattr(path, DEFAULT_ACL)

    monkeypatch.setattr(os, "mkdir", make)


@pytest.mark.parametrize("umask", [0o002, 0o022, 0o077], ids=oct)
def test_the_umask_decides_the_mode(cli, folder, umask):
    earlier = os.umask(umask)
    try:
        cli("new", "park.yaml")
    finally:
        os.umask(earlier)
    assert (folder / "park.yaml").stat().st_mode & 0o777 == 0o666 & ~umask


def test_a_shared_folders_group_is_inherited(cli, write, folder, private_folders_inherit_nothing):
    others = {os.getegid() + 1} if os.geteuid() == 0 else set(os.getgroups()) - {os.getegid()}
    if not others:
        pytest.skip("This user is in one group only")
    os.chown(folder, -1, min(others))
    folder.chmod(0o2770)
    assert_written_like_an_ordinary_file(cli, write, folder)


def test_a_shared_folders_access_list_is_inherited(cli, write, folder, private_folders_inherit_nothing):
    owner, named_user, group, mask, other, nobody = 0x01, 0x02, 0x04, 0x10, 0x20, 0xFFFFFFFF
    entries = [(owner, 7, nobody), (named_user, 6, 4242), (group, 5, nobody), (mask, 7, nobody), (other, 0, nobody)]
    try:
        os.setxattr(folder, DEFAULT_ACL, struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *e) for e in entries))
    except OSError:
        pytest.skip("This file system has no access lists")
    assert_written_like_an_ordinary_file(cli, write, folder)


def test_a_write_that_fails_leaves_no_hidden_file(write, folder):
    write("a", "earlier")
    with pytest.raises(InputError, match="the earlier ones are as they were"):
        replace_files(folder, {"a": b"new", "no such folder/b": b"new"})
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"a": "earlier"}
