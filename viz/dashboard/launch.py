"""What `bimodal dashboard` tells every tab. A page cannot change it."""

from bimodal.model import Scenario

scenario = Scenario()
policies: dict[str, list[str]] = {}  # the user's own, by key
