// Package vailsim is a simulated Vail adapter with the current firmware, for the demo and for tests.
// It has no keyer of its own, so it keys only once it has been put in passthrough.
package vailsim

import (
	"sync"

	"github.com/momidi-gw/momidi-gw/internal/midi"
)

// The adapter's contacts, by their notes.
const (
	Straight byte = 0
	Dit      byte = 1
	Dah      byte = 2
)

// Adapter starts as a keyboard, as the real one does. The zero value is ready for use.
type Adapter struct {
	mu                    sync.Mutex
	parser                midi.Parser
	midiMode, passthrough bool
	shadow                bool
}

// Hear takes what the computer sends, and returns the adapter's reply.
func (a *Adapter) Hear(stream []byte) (reply []byte) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, b := range stream {
		switch message := a.parser.Feed(b); {
		case message == nil:
		case message[0] == midi.ControlChange && message[1] == 0:
			a.midiMode = message[2] < 0x40
			reply = append(reply, message...)
		case message[0] == midi.ProgramChange:
			if a.passthrough = message[1] == 0 || message[1] > 9; a.midiMode {
				reply = append(reply, midi.NoteOff, Straight, 0, midi.NoteOff, Dit, 0, midi.NoteOff, Dah, 0)
			}
		}
	}
	return reply
}

// Ready reports whether the adapter is in MIDI mode and in passthrough.
func (a *Adapter) Ready() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.midiMode && a.passthrough
}

// Contact returns what the adapter sends when a contact closes or opens.
func (a *Adapter) Contact(note byte, closed bool) []byte {
	if !a.Ready() {
		return nil
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	status, velocity := byte(midi.NoteOff), byte(0)
	if closed {
		status, velocity = midi.NoteOn, 0x7F
	}
	stream := []byte{status, note, velocity}
	if note != Straight && a.shadow != closed {
		a.shadow = closed
		stream = append(stream, status, Straight, velocity)
	}
	return stream
}
