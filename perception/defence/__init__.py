"""Between detector and tracker: which cameras to believe."""

from perception.defence.base import Defence, Verdict

__all__ = ["Defence", "Verdict"]
