description: MoMIDI v0.1, the current version, with timing in aftertouch
extends: legacy
notes:
  straight: 30
timing: v0.1
velocity_zero: down
