"""Measuring and drawing capsids."""

from analysis.replay import Replay, replay_run
from analysis.trajectories import write_trajectory
from analysis.viewer import viewer_html, write_viewer

__all__ = [
    "Replay",
    "replay_run",
    "viewer_html",
    "write_trajectory",
    "write_viewer",
]
