package midi

import (
	"fmt"

	"github.com/momidi-gw/momidi-gw/momidi"
)

// Words describes one whole message.
func Words(message []byte) string {
	if len(message) == 0 || len(message) < Size(message[0]) {
		return "incomplete message"
	}
	text := wordsWithoutChannel(message)
	if channel := message[0]&15 + 1; message[0] < SysEx && channel != 1 {
		text += fmt.Sprintf(", channel %d", channel)
	}
	return text
}

func wordsWithoutChannel(m []byte) string {
	switch Kind(m[0]) {
	case NoteOn:
		return fmt.Sprintf("note %d on, velocity %d", m[1], m[2])
	case NoteOff:
		return fmt.Sprintf("note %d off, velocity %d", m[1], m[2])
	case Aftertouch:
		return fmt.Sprintf("aftertouch %d = %d", m[1], m[2])
	case ControlChange:
		if name, ok := map[byte]string{120: "all sound off", 123: "all notes off"}[m[1]]; ok {
			return name
		}
		return fmt.Sprintf("control %d = %d", m[1], m[2])
	case ProgramChange:
		return fmt.Sprintf("program %d", m[1])
	case ChannelPressure:
		return fmt.Sprintf("pressure %d", m[1])
	case PitchBend:
		return fmt.Sprintf("pitch bend %d", int(m[2])<<7+int(m[1])-8192)
	case SysEx:
		return fmt.Sprintf("SysEx of %d bytes", len(m))
	case SongSelect:
		if m[1] == 0 {
			return "MoMIDI version query"
		}
		return "MoMIDI " + momidi.Version(m[1]).String()
	default:
		return map[byte]string{
			QuarterFrame: "time code", SongPosition: "song position", TuneRequest: "tune request",
			Clock: "clock", Start: "start", Continue: "continue", Stop: "stop",
			ActiveSensing: "active sensing", Reset: "system reset",
		}[m[0]]
	}
}
