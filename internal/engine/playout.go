package engine

import (
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
)

const (
	// Drift is judged over a window, by the edge that jitter delayed least. The window is long
	// enough for such an edge to be all but certain.
	windowEdges = 64
	windowTime  = 10 * time.Second
	// maxDriftDivisor bounds the drift that is believed, to one part in this many.
	maxDriftDivisor = 1000
	// stretchDivisor bounds the share of a pause that may be added to it or taken from it.
	stretchDivisor = 4
	// lateRun is how many late edges in a row mean that the sender's times are off for good.
	lateRun = 8
)

// playout decides when each of one sender's edges is replayed.
//
// An edge is due at its sender's time plus an offset, which is set when a round opens. The offset
// changes only while every key is up, so no element changes its length.
type playout struct {
	delay time.Duration

	round    uint32
	offset   time.Duration
	down     keySet
	lastTime time.Duration
	lastDue  time.Duration
	// debt is how much later than planned edges are going out, since a late one pushed them back.
	debt      time.Duration
	lateEdges int

	drift driftMeter
}

// schedule returns when an edge goes out, and whether it arrived too late for its place.
func (p *playout) schedule(edge mappers.Edge) (due time.Duration, late bool) {
	afterPause := p.down == 0
	p.down.put(edge.Key, edge.Down)
	switch {
	case edge.Round != p.round, afterPause && p.lateEdges >= lateRun:
		p.anchor(edge)
	case afterPause:
		room := (edge.Time - p.lastTime) / stretchDivisor
		correction := p.drift.take(room)
		p.offset += correction
		p.debt -= min(p.debt, room-correction.Abs())
	}

	// A round's first edge may itself have been late by up to the delay, so true timing can ask for
	// twice the delay. More than that is false.
	longest := 2 * p.delay
	wait := edge.Time + p.offset - edge.At
	if wait > longest {
		p.anchor(edge)
		wait = p.delay
	}
	p.drift.observe(edge.At, wait)

	if p.lateEdges++; wait >= 0 {
		p.lateEdges = 0
	}
	late = wait+p.debt < 0
	p.debt = min(max(p.debt, -wait), longest-wait)
	p.lastTime, p.lastDue = edge.Time, max(p.lastDue, edge.At+wait+p.debt)
	return p.lastDue, late
}

func (p *playout) anchor(edge mappers.Edge) {
	p.round, p.offset = edge.Round, edge.At+p.delay-edge.Time
	p.debt, p.lateEdges, p.drift = 0, 0, driftMeter{}
}

func (p *playout) release(keys keySet) {
	p.down &^= keys
	if keys == allKeys {
		p.lastDue = 0
	}
}

// driftMeter tells a sender's clock error from jitter, by how long edges wait.
type driftMeter struct {
	edges             int
	start             time.Duration
	longest, shortest time.Duration

	// baseline is the longest wait of the round's first window.
	baseline    time.Duration
	hasBaseline bool
	drifting    bool
	// owed is the change of offset that is still to be made.
	owed time.Duration
}

func (m *driftMeter) observe(at, wait time.Duration) {
	wait += m.owed
	if m.edges == 0 {
		m.start, m.longest, m.shortest = at, wait, wait
	}
	m.edges++
	m.longest, m.shortest = max(m.longest, wait), min(m.shortest, wait)
	if m.edges < windowEdges || at-m.start < windowTime {
		return
	}
	m.edges = 0
	if !m.hasBaseline {
		m.baseline, m.hasBaseline = m.longest, true
	}
	change := m.baseline - m.longest
	// Until the change is more than jitter and rounding could explain, every gap stays exact.
	m.drifting = m.drifting || change.Abs() > (m.longest-m.shortest)/4+time.Millisecond
	if m.drifting {
		believed := (at - m.start) / maxDriftDivisor
		m.owed += min(max(change, -believed), believed)
	}
}

// take returns as much of what is owed as fits in the given room.
func (m *driftMeter) take(room time.Duration) time.Duration {
	part := min(max(m.owed, -room), room)
	m.owed -= part
	return part
}
