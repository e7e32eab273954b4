"""The account that runs the embedded server. PostgreSQL refuses to run as root."""

import errno
import os
import pwd
import shutil
import stat
import struct
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from caterpillar.errors import UnavailableError

_SYSTEM_ACCOUNT = "caterpillar-db"
_PASS, _READ = 1, 4

# Linux keeps an access control list as a version number, then (tag, rights, id) in rising order.
_ACL = "system.posix_acl_access"
_ACL_HEADER = struct.pack("<I", 2)
_ACL_ENTRY = struct.Struct("<HHI")
_NO_ID = 0xFFFFFFFF
_OWNER, _GROUP, _MASK, _OTHERS = ((tag, _NO_ID) for tag in (0x01, 0x04, 0x10, 0x20))
_NAMED_USER = 0x02


@dataclass(frozen=True)
class Account:
    uid: int
    gid: int

    @property
    def _is_mine(self) -> bool:
        return self.uid == os.geteuid()

    def process_options(self) -> dict[str, Any]:
        """Arguments for `subprocess.Popen` that run a program under this account."""
        return {} if self._is_mine else {"user": self.uid, "group": self.gid, "extra_groups": []}

    def take_over(self, folder: Path) -> None:
        """Make `folder` this account's alone. Copying a home can change owner and mode."""
        if folder.stat().st_uid != self.uid and not self._is_mine:
            for path in (*folder.rglob("*"), folder):
                os.lchown(path, self.uid, self.gid)
        folder.chmod(0o700)

    def let_reach(self, folder: Path) -> None:
        """Let this account, and no other, pass through to `folder` without listing anything."""
        if not self._is_mine:
            for path in (folder, *folder.parents):
                self._allow(path, _PASS)

    def let_run(self, installation: Path) -> None:
        """Let this account use these programs, even if they were installed under a strict umask."""
        self.let_reach(installation)
        if not self._is_mine and not installation.stat().st_mode & stat.S_IROTH:
            for path in installation.rglob("*"):
                self._allow(path, _READ | (_PASS if path.stat().st_mode & stat.S_IXUSR else 0))

    def _allow(self, path: Path, rights: int) -> None:
        status = path.stat()
        shift = 6 if status.st_uid == self.uid else 3 if status.st_gid == self.gid else 0
        if (status.st_mode >> shift) & rights == rights:
            return
        try:
            _add_to_access_list(path, self.uid, rights)
        except OSError as error:
            if error.errno != errno.EOPNOTSUPP or status.st_mode & stat.S_IRWXG:
                raise UnavailableError(
                    f"PostgreSQL cannot run as root, and its account cannot be let into {path}:"
                    f" {error.strerror}.",
                    fix="Run as an ordinary user, or keep Caterpillar and its home elsewhere.",
                ) from error
            # No access lists on this file system, but the group had no rights to lose.
            os.chown(path, -1, self.gid)
            path.chmod(stat.S_IMODE(status.st_mode) | rights << 3)


def database_account(folder: Path) -> Account:
    """The caller; for root, the owner of `folder`, or else a system account made on first use."""
    if os.geteuid() != 0:
        return Account(os.geteuid(), os.getegid())
    if (status := folder.stat()).st_uid != 0:
        return Account(status.st_uid, status.st_gid)
    entry = _find_account(_SYSTEM_ACCOUNT)
    if entry is None and (useradd := shutil.which("useradd", path="/usr/sbin:/sbin:/usr/bin")):
        options = ["--system", "--user-group", "--home-dir=/nonexistent", "--shell=/bin/false"]
        subprocess.run([useradd, *options, _SYSTEM_ACCOUNT], capture_output=True, check=False)
    entry = _find_account(_SYSTEM_ACCOUNT) or _find_account("nobody")
    if entry is None:
        raise UnavailableError(
            "PostgreSQL cannot run as root, and no account could be made for it.",
            fix=f"Run as an ordinary user, or make an account named {_SYSTEM_ACCOUNT}.",
        )
    return Account(entry.pw_uid, entry.pw_gid)


def _find_account(name: str) -> pwd.struct_passwd | None:
    with suppress(KeyError):
        return pwd.getpwnam(name)
    return None


def _add_to_access_list(path: Path, uid: int, rights: int) -> None:
    """What `setfacl -m u:UID:RIGHTS` does; that program is often not installed."""
    if sys.platform != "linux":
        raise OSError(errno.EOPNOTSUPP, os.strerror(errno.EOPNOTSUPP))
    mode = path.stat().st_mode
    entries = {_OWNER: mode >> 6 & 7, _GROUP: mode >> 3 & 7, _OTHERS: mode & 7}
    if _ACL in os.listxattr(path):
        stored = os.getxattr(path, _ACL)[len(_ACL_HEADER) :]
        entries = {(tag, who): held for tag, held, who in _ACL_ENTRY.iter_unpack(stored)}
    mask = entries.get(_MASK, entries[_GROUP])
    if entries.get((_NAMED_USER, uid), 0) & mask & rights == rights:
        return
    # Widening the mask must not wake rights that it held back.
    for key in entries.keys() - {_OWNER, _OTHERS}:
        entries[key] &= mask
    entries[_NAMED_USER, uid] = entries.get((_NAMED_USER, uid), 0) | rights
    entries[_MASK] = mask | rights
    packed = (_ACL_ENTRY.pack(tag, held, who) for (tag, who), held in sorted(entries.items()))
    os.setxattr(path, _ACL, _ACL_HEADER + b"".join(packed))
