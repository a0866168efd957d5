package alsa

import (
	"encoding/binary"
	"time"

	"github.com/momidi-gw/momidi-gw/internal/midi"
)

var statusOf = [256]byte{
	eventNoteOn: midi.NoteOn, eventNoteOff: midi.NoteOff, eventKeyPress: midi.Aftertouch,
	eventController: midi.ControlChange, eventProgram: midi.ProgramChange, eventPressure: midi.ChannelPressure,
	eventPitchBend: midi.PitchBend, eventSongPosition: midi.SongPosition, eventSongSelect: midi.SongSelect,
	eventQuarterFrame: midi.QuarterFrame, eventStart: midi.Start, eventContinue: midi.Continue, eventStop: midi.Stop,
	eventClock: midi.Clock, eventTuneRequest: midi.TuneRequest, eventReset: midi.Reset, eventSensing: midi.ActiveSensing,
	eventSysEx: midi.SysEx,
}

var kindOf = func() (kinds [256]uint8) {
	for kind, status := range statusOf {
		kinds[status] = uint8(kind)
	}
	return kinds
}()

const bendCentre = 8192

var native = binary.NativeEndian

// appendEvent appends the event for one whole message, as write takes it.
func appendEvent(dst, message []byte, source, dest address) []byte {
	kind := midi.Kind(message[0])
	e := event{kind: kindOf[kind], queue: directQueue, source: source, dest: dest}
	e.data[0] = message[0] - kind
	var value int32
	switch kind {
	case midi.SysEx:
		e.flags = flagVariable
		native.PutUint32(e.data[:], uint32(len(message)))
		return append(append(dst, e.bytes()...), message...)
	case midi.NoteOn, midi.NoteOff, midi.Aftertouch:
		e.data[1], e.data[2] = message[1], message[2]
	case midi.ControlChange:
		native.PutUint32(e.data[4:], uint32(message[1]))
		value = int32(message[2])
	case midi.PitchBend:
		value = int32(message[2])<<7 + int32(message[1]) - bendCentre
	case midi.SongPosition:
		value = int32(message[2])<<7 + int32(message[1])
	case midi.ProgramChange, midi.ChannelPressure, midi.SongSelect, midi.QuarterFrame:
		value = int32(message[1])
	}
	native.PutUint32(e.data[8:], uint32(value))
	return append(dst, e.bytes()...)
}

// message returns the event's MIDI bytes, or nil for an event that has none.
func (e *event) message(scratch *[3]byte, payload []byte) []byte {
	status, value := statusOf[e.kind], native.Uint32(e.data[8:])
	first, second := byte(value), byte(value>>7)
	switch status {
	case 0:
		return nil
	case midi.SysEx:
		return payload
	case midi.NoteOn, midi.NoteOff, midi.Aftertouch:
		first, second = e.data[1], e.data[2]
	case midi.ControlChange:
		first, second = byte(native.Uint32(e.data[4:])), byte(value)
	case midi.PitchBend:
		second = byte((value + bendCentre) >> 7)
	}
	if status < midi.SysEx {
		status |= e.data[0] & 15
	}
	*scratch = [3]byte{status, first & 0x7F, second & 0x7F}
	return scratch[:midi.Size(status)]
}

// payloadSize is the number of bytes that follow the event.
func (e *event) payloadSize() int {
	if e.flags&flagsLength != flagVariable {
		return 0
	}
	return int(native.Uint32(e.data[:]) &^ (3 << 30))
}

func (e *event) stamp() (time.Duration, bool) {
	return time.Duration(e.seconds)*time.Second + time.Duration(e.nanoseconds), e.flags&flagTimeReal != 0
}

// addresses are an announcement's: a port, or the two ends of a subscription.
func (e *event) addresses() (sender, dest address) {
	return address{e.data[0], e.data[1]}, address{e.data[2], e.data[3]}
}
