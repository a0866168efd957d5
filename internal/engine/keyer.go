package engine

import (
	"slices"
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
)

const (
	dit = mappers.Left
	dah = mappers.Right

	// adapterWPM is a new Vail adapter's speed, which a Vail program may count on.
	adapterWPM = 12
	maxMemory  = 16
)

type phase uint8

const (
	idle  phase = iota
	mark        // an element is sounding
	space       // the dit of silence after it
)

// element is a dit or a dah, and the input that asked for it.
type element struct {
	paddle mappers.Key
	from   *Input
}

// keyer turns paddles into timed elements.
type keyer struct {
	mode      mappers.KeyerMode
	ditLength time.Duration

	// holder is, for each paddle, an input that holds it, or nil.
	holder      [2]*Input
	lastPressed mappers.Key
	memory      []element

	phase   phase
	current element
	until   time.Duration
}

func newKeyer(settings mappers.Keyer) keyer {
	if settings.WPM == 0 {
		settings.WPM = adapterWPM
	}
	return keyer{mode: settings.Mode, ditLength: mappers.DitLength(settings.WPM), memory: make([]element, 0, maxMemory)}
}

// times reports whether the keyer times this key's elements, rather than the operator.
func (k *keyer) times(key mappers.Key) bool {
	return key.IsPaddle() && k.mode.Keys() && k.mode != mappers.KeyerStraight && (k.mode != mappers.KeyerBug || key == dit)
}

// lineOf is the key whose note the given one sounds.
func (k *keyer) lineOf(key mappers.Key) mappers.Key {
	if key.IsPaddle() && k.mode.Keys() {
		return mappers.Straight
	}
	return key
}

func (k *keyer) press(pressed element) {
	k.holder[pressed.paddle], k.lastPressed = pressed.from, pressed.paddle
	switch {
	case k.phase == idle, k.mode == mappers.KeyerElectricBug, k.mode == mappers.KeyerIambic:
		// These two are the adapter's modes without memory; with it they would be ultimatic and A.
	case k.mode == mappers.KeyerKeyahead:
		if len(k.memory) < maxMemory {
			k.memory = append(k.memory, pressed)
		}
	case k.phase == mark && pressed.paddle == k.current.paddle:
		// A contact that bounces during its own element must not earn a second one.
	default:
		k.remember(pressed)
	}
}

func (k *keyer) remembers(paddle mappers.Key) bool {
	return slices.ContainsFunc(k.memory, func(e element) bool { return e.paddle == paddle })
}

func (k *keyer) remember(e element) {
	if !k.remembers(e.paddle) {
		k.memory = append(k.memory, e)
	}
}

// next chooses the element that follows a space.
func (k *keyer) next() (element, bool) {
	opposite, preferred := dah-k.current.paddle, k.lastPressed
	switch k.mode {
	case mappers.KeyerIambic, mappers.KeyerIambicA, mappers.KeyerIambicB:
		if k.holder[opposite] != nil && !k.remembers(opposite) {
			return element{opposite, k.holder[opposite]}, true
		}
		preferred = opposite
	case mappers.KeyerSingleDot:
		preferred = dah
	default:
	}
	if len(k.memory) > 0 {
		first := k.memory[0]
		k.memory = slices.Delete(k.memory, 0, 1)
		return first, true
	}
	for _, paddle := range [...]mappers.Key{preferred, dah - preferred} {
		if k.holder[paddle] != nil {
			return element{paddle, k.holder[paddle]}, true
		}
	}
	return element{}, false
}

// handOver notes that a paddle which one input let go is still held by another.
func (k *keyer) handOver(key mappers.Key, from, to *Input) {
	if key.IsPaddle() && k.holder[key] == from {
		k.holder[key] = to
	}
}

func (k *keyer) stop() { k.holder, k.memory, k.phase = [2]*Input{}, k.memory[:0], idle }

func (k *keyer) busy() bool { return k.phase == mark || len(k.memory) > 0 }

func (k *keyer) deadline() time.Duration {
	if k.phase == idle {
		return Never
	}
	return k.until
}

// KeyerMode is the mode of the output's keyer, which a Vail program can change.
func (o *Output) KeyerMode() mappers.KeyerMode { return o.keyer.mode }

func (o *Output) paddle(from *Input, edge mappers.Edge) {
	k := &o.keyer
	if !edge.Down {
		k.holder[edge.Key] = nil
		return
	}
	k.press(element{edge.Key, from})
	if k.phase == idle {
		o.startElement(element{edge.Key, from}, o.engine.now)
	}
}

func (o *Output) startElement(e element, at time.Duration) {
	k := &o.keyer
	k.phase, k.current, k.until = mark, e, at+k.ditLength
	if e.paddle == dah {
		k.until += 2 * k.ditLength
	}
	// Mode B counts the other paddle if it is down at any moment of this element.
	if opposite := dah - e.paddle; k.mode == mappers.KeyerIambicB && k.holder[opposite] != nil {
		k.remember(element{opposite, k.holder[opposite]})
	}
	o.engine.expect(k.until)
	o.set(causeElement, mappers.Straight, nil, o.engine.edgeNow(mappers.Straight, true))
}

func (o *Output) endElement(at time.Duration) {
	o.keyer.phase, o.keyer.until = space, at+o.keyer.ditLength
	o.engine.expect(o.keyer.until)
	o.set(causeElement, mappers.Straight, nil, o.engine.edgeNow(mappers.Straight, false))
}

// runKeyer counts each deadline from the one before, so the speed does not drift.
func (o *Output) runKeyer() {
	k := &o.keyer
	if k.deadline() > o.engine.now {
		return
	}
	if k.phase == mark {
		o.endElement(k.until)
	} else if e, ok := k.next(); ok {
		o.startElement(e, k.until)
	} else {
		k.phase = idle
	}
	o.settlePTT()
}

// abortKeyer drops the elements that an input's keys asked for, the one under way too.
func (o *Output) abortKeyer(from *Input, keys keySet) {
	k := &o.keyer
	orphaned := func(e *element) bool {
		if e.from == from && keys.has(e.paddle) {
			e.from = o.holder(e.paddle, from)
		}
		return e.from == nil
	}
	for i := len(k.memory) - 1; i >= 0; i-- {
		if orphaned(&k.memory[i]) {
			k.memory = slices.Delete(k.memory, i, i+1)
		}
	}
	if k.phase == mark && orphaned(&k.current) {
		o.endElement(o.engine.now)
	}
}

// setKeyerMode ends what the old mode holds. A paddle that is down counts again from its next press.
func (o *Output) setKeyerMode(mode mappers.KeyerMode) {
	k := &o.keyer
	if mode == k.mode || !mode.Keys() && !k.mode.Keys() {
		return
	}
	for _, paddle := range [...]mappers.Key{dit, dah} {
		o.set(causeOf(paddle), k.lineOf(paddle), nil, o.engine.edgeNow(paddle, false))
	}
	o.set(causeElement, mappers.Straight, nil, o.engine.edgeNow(mappers.Straight, false))
	k.stop()
	k.mode = mode
	o.settlePTT()
}
