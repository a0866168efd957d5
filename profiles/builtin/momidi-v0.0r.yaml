description: MoMIDI v0.0 as revised, with gaps counted from 1
extends: momidi-v0.0
timing: v0.0r
