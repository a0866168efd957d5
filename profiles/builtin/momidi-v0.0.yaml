description: MoMIDI v0.0 as first published, with gaps counted from 0
extends: legacy
timing: v0.0
velocity_zero: down # a round opens with a Note On at velocity 0
