"""`pandalus.workflow.project`, whose `Project` also knew the steps."""

from pathlib import PurePosixPath

from pandalus.assessments import project
from pandalus.errors import PandalusError
from pandalus.steps.job import Job
from pandalus.workflow.listing import Listing


class Project(project.Project):
    def plan(self, name: str) -> Listing:
        _ = self.assessment(name).text if name in self.assessment_names else None  # raises an InputError
        if (listing := Listing(self, name)).faults:
            raise PandalusError(listing.faults[0])
        return listing

    def maker(self, file: str) -> Job | None:
        path = PurePosixPath(file)
        return self.plan(path.parts[1] if path.parts[0] == "results" else path.stem).maker(file)

    def is_current(self, step: Job) -> bool:
        return self.plan(step.name).is_current(step.outputs[0])
