package mappers

import "time"

// KeyerMode is a way of turning paddles into elements. Its value is the Vail adapter's program
// number for that mode.
type KeyerMode uint8

// The modes. The zero value asks for none in particular.
const (
	KeyerUnset KeyerMode = iota
	KeyerStraight
	KeyerBug
	KeyerElectricBug
	KeyerSingleDot
	KeyerUltimatic
	KeyerIambic
	KeyerIambicA
	KeyerIambicB
	KeyerKeyahead
	// KeyerPassthrough is 10 because program 0, its documented number, makes the adapter's firmware
	// call through a null pointer.
	KeyerPassthrough
)

// String names the mode as a profile does.
func (m KeyerMode) String() string {
	return [...]string{
		"off", "straight", "bug", "electric-bug", "single-dot", "ultimatic",
		"iambic", "iambic-a", "iambic-b", "keyahead", "passthrough",
	}[min(m, KeyerPassthrough)]
}

// Keys reports whether the mode puts the paddles on the straight key's line.
func (m KeyerMode) Keys() bool { return m != KeyerUnset && m < KeyerPassthrough }

// The range of a keyer's speed, in words a minute.
const (
	MinWPM = 5
	MaxWPM = 60
)

// Keyer is an output's own keyer.
type Keyer struct {
	Mode KeyerMode
	WPM  int
}

// DitLength is the length of a dit at a speed in words a minute, by the word PARIS.
// A speed outside MinWPM to MaxWPM counts as the nearer of the two.
func DitLength(wpm int) time.Duration {
	return 1200 * time.Millisecond / time.Duration(min(max(wpm, MinWPM), MaxWPM))
}
