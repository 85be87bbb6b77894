"""The plan that comes nearest, when none keeps every limit."""

from alloc_opt.results.plan import Result


def plan_shown(result: Result) -> Result:
    """The result whose figures a report gives, with all the warnings and the limits that were asked for."""
    if result.nearest is None:
        return result
    warnings = tuple(dict.fromkeys((*result.nearest.warnings, *result.warnings)))
    return result.nearest.model_copy(
        update={"status": "nearest", "warnings": warnings, "provenance": result.provenance}
    )


def nearest_notice(result: Result) -> str:
    """What must be read before a nearest plan's figures."""
    if result.status == "nearest":
        return "No plan that keeps every limit was found. The plan shown comes nearest, and does not keep them all."
    if result.nearest:
        return (
            "No plan keeps every budget and limit; that is proven. "
            "The plan shown comes nearest, and does not keep them all."
        )
    return ""
