package momidi

import "time"

// maxAhead is how far, in milliseconds, lengthened gaps may run ahead of the clock. Only a flood
// gets there, and paying that back would flatten the keying that follows it.
const maxAhead = 100

// Round turns the times of key events into whole-millisecond gaps. It rounds positions, not gaps,
// so the sum of the gaps does not drift from the time elapsed.
type Round struct {
	form   Form
	open   bool
	origin time.Duration
	sent   int64 // the sum of the gaps, in milliseconds
}

// NewRound returns a Round whose first event opens it.
func NewRound(form Form) *Round { return &Round{form: form} }

// Next returns the gap to send with an event at the given time, on any steady clock.
// A gap too short for the form is lengthened, and the excess is taken back from the next ones.
// Next reports false when the event opens a new round instead.
func (r *Round) Next(at time.Duration) (gap int, timed bool) {
	shortest, longest := r.form.Range()
	owed := int64((at-r.origin+time.Millisecond/2)/time.Millisecond) - r.sent
	if !r.open || owed > int64(longest) || owed < -maxAhead {
		r.open, r.origin, r.sent = true, at, 0
		return 0, false
	}
	gap = max(int(owed), shortest)
	r.sent += int64(gap)
	return gap, true
}

// Reset makes the next event open a new round.
func (r *Round) Reset() { r.open = false }
