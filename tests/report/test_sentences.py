import pytest

from alloc_opt.domain.prediction import Breach
from alloc_opt.report.sentences.findings import sentence
from alloc_opt.results.findings import Code, Finding, Subject

SUBJECTS = (Subject("{Tatsu}", 0.25, 1200.0), Subject("X2", 0.5, 0.125))


@pytest.mark.parametrize("code", Code)
def test_every_code_has_a_whole_sentence(code):
    text = sentence(Finding(code, SUBJECTS, "offline_seats", (Breach("budget", ("passes",), "", 1530, 1500),)))
    assert text.endswith(".")
    assert "{" not in text.replace("{Tatsu}", "")


def test_a_users_name_is_no_format_string():
    assert sentence(Finding(Code.NOT_WARMED_UP, SUBJECTS)).startswith("{Tatsu} and X2: ")
