package engine

import (
	"time"

	"github.com/momidi-gw/momidi-gw/internal/midi"
	"github.com/momidi-gw/momidi-gw/mappers"
)

// adapter is the part of an Input that talks to a Vail adapter.
type adapter struct {
	vail *mappers.VailClient // nil for any other key
	// tones holds the notes that toneFrom's program is sounding on the buzzer.
	tones     midi.NoteSet
	toneFrom  *Output
	toneUntil time.Duration
}

// Vail reports whether the key's profile holds the Vail conversation, and whether the key has
// confirmed MIDI mode.
func (in *Input) Vail() (called, answered bool) {
	return in.vail != nil, in.vail != nil && in.vail.Answered()
}

// greet starts the conversation that the profile asks for, or brings its settings up to date.
func (in *Input) greet() {
	switch {
	case in.profile.Vail == nil:
	case in.vail == nil:
		in.vail = mappers.NewVailClient(in.profile, in.engine.now)
		in.engine.expect(in.engine.now)
	default:
		in.send(in.vail.AppendProfile(in.buffer[:0], in.profile))
	}
}

func (in *Input) dismiss() {
	if in.vail != nil {
		in.silence()
		in.send(in.vail.AppendGoodbye(in.buffer[:0]))
		in.vail = nil
	}
}

// relay passes a program's sidetone on, if this key is a Vail adapter.
func (in *Input) relay(from *Output, request mappers.Request) {
	if in.vail == nil {
		return
	}
	if request.Kind == mappers.RequestSidetone {
		in.send(in.vail.AppendSidetone(in.buffer[:0], request.Note))
		return
	}
	// Were this input a loopback, one of its own notes would come back as keying.
	if _, isKey := in.profile.KeyOf(request.Note); isKey {
		return
	}
	note, sounds := int(request.Note), request.Velocity != 0
	switch {
	case sounds && in.toneFrom != from:
		in.silence()
		in.toneFrom = from
	case !sounds && (in.toneFrom != from || !in.tones.Has(note)):
		return
	}
	if in.tones == (midi.NoteSet{}) {
		in.toneUntil = in.engine.now + in.profile.Limit(mappers.Straight)
		in.engine.expect(in.toneUntil)
	}
	in.tones.Put(note, sounds)
	if in.tones == (midi.NoteSet{}) {
		in.toneFrom = nil
	}
	in.send(in.vail.AppendTone(in.buffer[:0], request.Note, request.Velocity))
}

func (in *Input) silence() {
	in.toneFrom = nil
	for note := range in.tones.Drain() {
		in.send(in.vail.AppendTone(in.buffer[:0], byte(note), 0))
	}
}

func (in *Input) adapterDeadline() time.Duration {
	next := Never
	if in.toneFrom != nil {
		next = in.toneUntil
	}
	if in.vail != nil {
		if at, ok := in.vail.Deadline(); ok {
			next = min(next, at)
		}
	}
	return next
}

func (in *Input) runAdapterDue() {
	if in.toneFrom != nil && in.toneUntil <= in.engine.now {
		in.silence()
	}
	if in.vail != nil {
		in.send(in.vail.AppendDue(in.buffer[:0], in.engine.now))
	}
}
