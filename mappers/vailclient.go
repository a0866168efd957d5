package mappers

import (
	"math"
	"time"
)

// Vail holds what to ask of a Vail adapter. A zero field leaves the adapter's own setting alone.
type Vail struct {
	Keyer      KeyerMode
	WPM        int
	SidetoneHz int
}

const (
	vailSpeed    = 1 // controller: the dit length in steps of vailDitStep
	vailSidetone = 2 // controller: the sidetone's note
	vailDitStep  = 2 * time.Millisecond

	vailMIDIMode     = 0x00
	vailKeyboardMode = 0x7F
	vailKeyboardFrom = 0x40

	// An adapter plays a greeting before it reads MIDI, and some models never echo.
	vailRepeat      = 500 * time.Millisecond
	vailSettleAfter = 3 * time.Second
	vailGiveUpAfter = 10 * time.Second
)

// VailClient is the computer's side of the conversation with one connected adapter.
// Each setting that the adapter receives wears its flash, so none is sent twice.
type VailClient struct {
	profile *Profile

	calling, settled, answered bool
	started, nextCall          time.Duration

	// What the adapter was last sent, or 0.
	speed, sidetone, keyer byte
	// programTone is the sidetone that a program asked for, or 0. It overrides the profile's.
	programTone byte
}

// NewVailClient returns a client for a profile whose Vail is set. Its first call is due at once.
func NewVailClient(profile *Profile, now time.Duration) *VailClient {
	c := &VailClient{profile: profile}
	c.Call(now)
	return c
}

// Call starts asking the adapter for MIDI mode, again.
func (c *VailClient) Call(now time.Duration) {
	c.calling, c.answered, c.started, c.nextCall = true, false, now, now
}

// Deadline is when AppendDue next has something to send.
func (c *VailClient) Deadline() (at time.Duration, ok bool) { return c.nextCall, c.calling }

// Answered reports whether the adapter has confirmed MIDI mode.
func (c *VailClient) Answered() bool { return c.answered }

// AppendDue appends what is to be sent by now.
func (c *VailClient) AppendDue(dst []byte, now time.Duration) []byte {
	if !c.calling || now < c.nextCall {
		return dst
	}
	dst = append(dst, c.profile.status(controlChange), bankSelect, vailMIDIMode)
	c.nextCall = now + vailRepeat
	c.calling = c.nextCall-c.started < vailGiveUpAfter
	if now-c.started >= vailSettleAfter {
		c.settled = true
	}
	return c.appendSettings(dst)
}

// AppendOnEcho notes that the adapter confirmed MIDI mode, and appends the settings that it lacks.
func (c *VailClient) AppendOnEcho(dst []byte) []byte {
	c.calling, c.answered, c.settled = false, true, true
	return c.appendSettings(dst)
}

// AppendProfile changes to another profile whose Vail is set, and appends the settings that differ.
func (c *VailClient) AppendProfile(dst []byte, profile *Profile) []byte {
	if profile.Vail.SidetoneHz != c.profile.Vail.SidetoneHz {
		c.programTone = 0
	}
	c.profile = profile
	return c.appendSettings(dst)
}

// AppendSidetone appends a program's choice of sidetone note, unless the adapter has it already.
func (c *VailClient) AppendSidetone(dst []byte, note byte) []byte {
	c.programTone = note & maxData
	return c.appendSettings(dst)
}

// AppendTone appends the start or the end of a tone on the adapter's buzzer.
func (c *VailClient) AppendTone(dst []byte, note, velocity byte) []byte {
	if velocity == 0 {
		return append(dst, c.profile.status(noteOff), note, 0)
	}
	return append(dst, c.profile.status(noteOn), note, velocity)
}

// AppendGoodbye appends the return to keyboard mode, which keyboard-based trainers need.
func (c *VailClient) AppendGoodbye(dst []byte) []byte {
	c.calling = false
	return append(dst, c.profile.status(controlChange), bankSelect, vailKeyboardMode)
}

func (c *VailClient) appendSettings(dst []byte) []byte {
	if !c.settled {
		return dst
	}
	want, control := c.profile.Vail, c.profile.status(controlChange)
	if speed := byte((DitLength(want.WPM) + vailDitStep/2) / vailDitStep); want.WPM != 0 && speed != c.speed {
		dst, c.speed = append(dst, control, vailSpeed, speed), speed
	}
	sidetone := c.programTone
	if sidetone == 0 && want.SidetoneHz > 0 {
		sidetone = nearestNote(want.SidetoneHz)
	}
	if sidetone != 0 && sidetone != c.sidetone {
		dst, c.sidetone = append(dst, control, vailSidetone, sidetone), sidetone
	}
	// Last, because either control makes an adapter in passthrough store keyer 1.
	if keyer := byte(want.Keyer); keyer != 0 && keyer != c.keyer {
		dst, c.keyer = append(dst, c.profile.status(programChange), keyer), keyer
	}
	return dst
}

func nearestNote(hertz int) byte {
	const concertA, concertHz = 69, 440
	return byte(min(max(math.Round(concertA+12*math.Log2(float64(hertz)/concertHz)), 1), maxData))
}
