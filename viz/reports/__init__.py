"""Self-contained pages on saved results, each with its conclusion first."""

from bimodal.viz.reports.any_folder import report

__all__ = ["report"]
