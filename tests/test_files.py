import pytest

from symbolic_bath import InputError
from symbolic_bath.files import write_atomically


def test_a_file_is_replaced_whole_and_its_folder_created(tmp_path):
    path = tmp_path / "new" / "a.txt"
    write_atomically(path, "old")
    write_atomically(path, "γ\n")
    assert path.read_bytes() == "γ\n".encode()
    assert list(path.parent.iterdir()) == [path]


def test_a_failed_write_names_the_file_and_leaves_nothing_behind(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot write .*folder"):
        write_atomically(tmp_path / "folder", "text")
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]
