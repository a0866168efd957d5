description: HaliKey MIDI and HaliKey Pro, older or current firmware
extends: momidi-v0.1
match: [HaliKey]
timing: auto
