"""Mesa agents, and the policies that they apply."""
