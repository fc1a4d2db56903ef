"""Loading a study so that a notebook shows its inputs as the report does."""

from slabrel.model.validation import load_study as load_study
from slabrel.study.schema import Study


def _as_page(study: Study) -> str:
    from slabrel.output.report.page import study_page

    return study_page(study)


Study.as_page = _as_page
