"""Plans tours again by ruin and recreate. docs/bookings.md explains it; start at replanner.py."""
