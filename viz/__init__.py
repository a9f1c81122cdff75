"""The dashboard, figures and reports."""
