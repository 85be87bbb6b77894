"""A failure that only a sensitivity run can have. Importing it loads no solver."""

from alloc_opt.errors import SolverError


class ClusterError(SolverError):
    """The Dask cluster could not do the work. Neither the scenario nor the solver is to blame."""
