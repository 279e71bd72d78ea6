"""Who commands a vehicle: we, or its pilot. When in doubt, it is the pilot."""

from __future__ import annotations

from dataclasses import dataclass

from sim.vehicles.mavlink.dialect import Firmware, Message, mav

_FAILSAFE_STATES = (
    mav.MAV_STATE_CRITICAL,
    mav.MAV_STATE_EMERGENCY,
    mav.MAV_STATE_FLIGHT_TERMINATION,
)


@dataclass(frozen=True)
class Status:
    """What a heartbeat says."""

    armed: bool
    mode: int
    failsafe: bool

    @classmethod
    def of(cls, heartbeat: Message) -> Status:
        armed = bool(heartbeat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
        return cls(armed, heartbeat.custom_mode, heartbeat.system_status in _FAILSAFE_STATES)


class Authority:
    """Any change that we did not ask for ends our command, until the vehicle is handed back.

    A failsafe's mode is left alone just as a pilot's is, so mistaking one for the other undoes
    nothing. PX4 leaves its failsafe by itself when set-points return.
    """

    def __init__(self, firmware: Firmware, first: Status) -> None:
        self.status = first
        self.taken = ""  # why the vehicle is not ours; empty while it is
        self.hand_backs = 0  # by a pilot
        self._firmware = firmware
        self._asked_mode = firmware.commanded
        self._asked_armed: bool | None = None
        if first.armed and not self.engaged:
            self.taken = self._mode_taken()

    @property
    def engaged(self) -> bool:
        """Whether it is in the mode that follows set-points."""
        return self.status.mode == self._firmware.commanded

    @property
    def in_command(self) -> bool:
        return not self.taken and self.status.armed and self.engaged

    @property
    def with_pilot(self) -> bool:
        return bool(self.taken) and not self.status.failsafe

    def expect(self, armed: bool, mode: int | None = None) -> None:
        """Note what a command of ours is about to change."""
        self._asked_armed = armed
        if mode is not None:
            self._asked_mode = mode

    def give_up(self, reason: str) -> None:
        self.taken = self.taken or reason

    def observe(self, new: Status, airborne: bool) -> None:
        old, self.status = self.status, new
        if new.armed != old.armed and (self.taken or new.armed != self._asked_armed):
            self.taken = f"was {'armed' if new.armed else 'disarmed'}, and not by us"
        elif not new.armed:
            # After our landing, PX4 goes back to its earlier mode by itself.
            watched = not (self.taken or self._asked_armed is False)
            if watched and new.mode not in (old.mode, self._asked_mode):
                self.taken = self._mode_taken()
        elif not self.taken:
            unchanged = old.armed and new.mode == old.mode
            if not unchanged and new.mode != self._asked_mode:
                self.taken = self._mode_taken()
        elif not self.engaged:
            self.taken = self._mode_taken()
        elif new.mode != old.mode and airborne:  # on the ground, the pilot may be taking off
            self.hand_backs += not old.failsafe
            self.taken = ""
            self.expect(armed=True, mode=new.mode)

    def _mode_taken(self) -> str:
        name = self._firmware.mode_name(self.status.mode)
        if self.status.failsafe:
            return f"is in {name}, and reports a failsafe"
        return f"is in {name}, which we did not ask for"
