// Package engine routes key edges from inputs to outputs, and enforces the rules that keep a
// transmitter safe. It has no clock, goroutine, port or log: it is handed a time-stamped message or
// told the time, and it sends through its Ports and reports its next deadline.
//
// An Engine, with its inputs and outputs, must be used by one goroutine at a time.
package engine

import (
	"math"
	"slices"
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
)

// Never is the deadline of an engine that waits for nothing.
const Never = time.Duration(math.MaxInt64)

// Port is the engine's view of a key or of a program. Its methods must not block, keep their
// arguments or call the engine.
type Port interface {
	// Send writes whole messages, and reports false if the port has failed.
	Send(at time.Duration, stream []byte) bool
	// Edge reports a change: of an input's key, or of what an output has sent.
	Edge(edge mappers.Edge)
	// Notice reports something that the operator should know.
	Notice(notice Notice)
}

// Counts are a port's totals.
type Counts struct {
	Edges   uint64 `json:"edges"`
	Forced  uint64 `json:"forced_releases"`
	Late    uint64 `json:"late_edges"`
	Dropped uint64 `json:"dropped_messages"`
}

// Engine connects inputs to outputs.
type Engine struct {
	inputs  []*Input
	outputs []*Output
	now     time.Duration
	// next is no later than the earliest deadline, so that most messages need not search for it.
	next time.Duration
}

// New returns an engine at time 0, without ports.
func New() *Engine { return &Engine{next: Never} }

// Advance does everything that is due up to and including the given time, each at its own time.
func (e *Engine) Advance(to time.Duration) {
	for e.next <= to && e.Deadline() <= to {
		e.now = max(e.now, e.next)
		// Inputs first: a limit must stop a keyer before it starts another element.
		for _, in := range e.inputs {
			in.runDue()
		}
		for _, out := range e.outputs {
			out.runDue()
		}
	}
	e.now = max(e.now, to)
}

// Deadline is when Advance next has something to do, or Never.
func (e *Engine) Deadline() time.Duration {
	e.next = Never
	for _, in := range e.inputs {
		e.expect(in.deadline())
	}
	for _, out := range e.outputs {
		e.expect(out.deadline())
	}
	return e.next
}

// Soonest is a time no later than Deadline, found without a search.
func (e *Engine) Soonest() time.Duration { return e.next }

// Keying reports whether any key is down, or any output still owes an edge.
func (e *Engine) Keying() bool {
	return slices.ContainsFunc(e.inputs, (*Input).Holding) || slices.ContainsFunc(e.outputs, (*Output).keying)
}

// HasInputs reports whether any key is connected.
func (e *Engine) HasInputs() bool { return len(e.inputs) > 0 }

// ReleaseAll releases every key and silences every tone at the given time, without first doing
// what is due. It is for when the engine's picture of the keys can no longer be trusted: each counts
// as up until it is pressed again.
func (e *Engine) ReleaseAll(at time.Duration) {
	e.now = max(e.now, at)
	// Outputs first, and from what they sent, because a panic may have left the rest half changed.
	for _, out := range e.outputs {
		out.releaseAll()
	}
	for _, in := range e.inputs {
		in.lose()
		in.silence()
	}
}

func (e *Engine) expect(deadline time.Duration) { e.next = min(e.next, deadline) }

// edgeNow is an edge that the engine makes itself.
func (e *Engine) edgeNow(key mappers.Key, down bool) mappers.Edge {
	return mappers.Edge{Key: key, Down: down, Stamp: mappers.Stamp{At: e.now, Time: e.now}}
}

// keySet is a set of keys.
type keySet uint8

const allKeys keySet = 1<<mappers.KeyCount - 1

func setOf(key mappers.Key) keySet { return 1 << key }

func (s keySet) has(key mappers.Key) bool { return s&setOf(key) != 0 }

func (s *keySet) put(key mappers.Key, present bool) {
	*s &^= setOf(key)
	if present {
		*s |= setOf(key)
	}
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}
