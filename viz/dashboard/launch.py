"""What `bimodal dashboard` tells every tab. A page cannot change it."""

from bimodal.model import Scenario
from bimodal.viz.dashboard.lesson import Lesson

scenario = Scenario()
policies: dict[str, list[str]] = {}  # the user's own, by key
lessons: dict[str, Lesson] = {}  # they come first in the menu, and the page opens on the first
