import hashlib
import io
import os
import resource
import shutil
import uuid
from concurrent.futures import ThreadPoolExecutor

import fsspec
import pytest

from caterpillar.errors import InvalidInputError, NotFoundError, UnavailableError
from caterpillar.store.blobs import Blob, BlobStore


@pytest.fixture
def remote_url():
    return f"memory://{uuid.uuid4().hex}"


@pytest.fixture(params=["local", "remote"])
def store(request, tmp_path, remote_url):
    location = tmp_path / "my blobs" if request.param == "local" else remote_url
    return BlobStore(location, tmp_path / "cache")


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("size", [0, 3_000_001])
def test_the_same_bytes_are_one_blob_however_they_come(store, tmp_path, size):
    data = os.urandom(size)
    (tmp_path / "source").write_bytes(data)
    blob = Blob(hashlib.sha256(data).hexdigest(), size)
    assert store.put_bytes(data) == blob
    assert store.put_stream(io.BytesIO(data)) == blob
    assert store.put_file(tmp_path / "source") == blob
    assert store.hashes() == [blob.hash]
    assert store.local_path(blob.hash).read_bytes() == data


def test_a_deleted_blob_is_gone(store):
    blob = store.put_bytes(b"sound")
    assert store.exists(blob.hash)
    store.delete(blob.hash)
    store.delete(blob.hash)
    assert not store.exists(blob.hash)
    with pytest.raises(NotFoundError, match=blob.hash):
        store.local_path(blob.hash)


def test_only_hashes_are_addresses(store):
    for use in (store.local_path, store.exists, store.delete):
        with pytest.raises(InvalidInputError, match="not a content hash"):
            use("../source")


def test_writers_of_one_blob_do_not_collide(store):
    data = os.urandom(2_000_000)
    with ThreadPoolExecutor(4) as pool:
        (blob,) = set(pool.map(store.put_bytes, [data] * 8))
    assert store.local_path(blob.hash).read_bytes() == data


def test_a_write_that_runs_out_of_room_says_so_and_leaves_nothing(store, tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_000, limits[1]))
    try:
        with pytest.raises(UnavailableError, match="no room on the disk"):
            store.put_bytes(bytes(3_000_000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert store.hashes() == []
    assert files_in(tmp_path) == []


def test_the_cache_drops_the_longest_unused_and_fetches_it_again(tmp_path, remote_url):
    store = BlobStore(remote_url, tmp_path, cache_bytes=250)
    old, used = (store.put_bytes(letter * 100).hash for letter in (b"a", b"b"))
    os.utime(store.local_path(old), (1, 1))
    os.utime(store.local_path(used), (0, 0))
    store.local_path(used)
    new = store.put_bytes(b"c" * 100).hash
    assert {path.name for path in files_in(tmp_path)} == {used, new}
    assert store.local_path(old).read_bytes() == b"a" * 100


def test_a_damaged_remote_blob_is_not_served(tmp_path, remote_url):
    name = BlobStore(remote_url, tmp_path / "writer").put_bytes(b"sound").hash
    fsspec.filesystem("memory").pipe(f"{remote_url}/{name[:2]}/{name}", b"noise")
    with pytest.raises(UnavailableError, match="damaged"):
        BlobStore(remote_url, tmp_path / "reader").local_path(name)


def test_an_unknown_kind_of_storage_is_refused(tmp_path):
    with pytest.raises(UnavailableError, match="CATERPILLAR_STORAGE_URL"):
        BlobStore("tape://sounds", tmp_path)


def test_room_is_left_for_a_database_on_the_same_disk(tmp_path):
    store = BlobStore(tmp_path / "odd::name", tmp_path)
    kept = store.put_bytes(b"sound").hash
    store.leave_room_for(tmp_path, shutil.disk_usage(tmp_path).total)
    with pytest.raises(UnavailableError, match="no room on the disk"):
        store.put_bytes(b"more")
    assert [path.name for path in files_in(tmp_path / "odd::name")] == [kept]
