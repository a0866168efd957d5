package mappers

const (
	noteOff       = 0x80
	noteOn        = 0x90
	controlChange = 0xB0
	programChange = 0xC0
	system        = 0xF0
	songSelect    = 0xF3
	tuneRequest   = 0xF6
	realTime      = 0xF8
	systemReset   = 0xFF

	bankSelect  = 0 // MoMIDI v0.0's version, and the Vail adapter's mode
	allSoundOff = 120
	allNotesOff = 123

	maxData = 0x7F
)

// isKind reports whether a message is a whole three-byte channel message of the given kind.
func isKind(message []byte, kind byte) bool {
	return len(message) == 3 && message[0]&0xF0 == kind && message[1]|message[2] <= maxData
}

func isControl(message []byte, controller byte) bool {
	return isKind(message, controlChange) && message[1] == controller
}

// releasesAll reports whether a message says that everything its sender held is let go.
func releasesAll(message []byte) bool {
	return len(message) == 1 && message[0] == systemReset ||
		isControl(message, allSoundOff) || isControl(message, allNotesOff)
}
