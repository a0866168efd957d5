package momidi_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/momidi-gw/momidi-gw/momidi"
)

const ms = time.Millisecond

// published is a release of note 20 after a gap, by the formulas of the three specifications.
func published(form momidi.Form, gap int) (messages [][]byte, timed bool) {
	switch {
	case form == momidi.Form00 && gap <= 16127:
		return [][]byte{{0xB0, 20, byte(gap / 126)}, {0x80, 20, byte(gap%126 + 1)}}, true
	case form == momidi.Form00r && gap <= 16128:
		return [][]byte{{0xB0, 20, byte((gap - 1) / 126)}, {0x80, 20, byte((gap-1)%126 + 1)}}, true
	case form == momidi.Form01 && gap <= 126:
		return [][]byte{{0x80, 20, byte(gap)}}, true
	case form == momidi.Form01 && gap <= 16128:
		return [][]byte{{0xA0, 20, byte((gap - 1) / 126)}, {0x80, 20, byte((gap-1)%126 + 1)}}, true
	case form == momidi.Form01:
		return [][]byte{{0xF3, 1}, {0x80, 20, 0}}, false
	default:
		return [][]byte{{0xB0, 0, 0}, {0xB0, 20, 0}, {0x80, 20, 0}}, false
	}
}

func TestEveryGapInEveryForm(t *testing.T) {
	for _, form := range []momidi.Form{momidi.Form00, momidi.Form00r, momidi.Form01} {
		decoders := []*momidi.Decoder{momidi.NewDecoder(form)}
		if form != momidi.Form00 {
			decoders = append(decoders, momidi.NewDecoder(momidi.FormAuto))
		}
		for gap := 0; gap <= 16129; gap++ {
			carried := gap
			if form != momidi.Form00 {
				carried = max(gap, 1)
			}
			want, timed := published(form, carried)

			encoder := momidi.NewEncoder(form)
			encoder.Append(nil, 20, true, 0)
			if got := encoder.Append(nil, 20, false, time.Duration(gap)*ms); !bytes.Equal(got, bytes.Join(want, nil)) {
				t.Fatalf("%v, gap %d: encoded % X, want % X", form, gap, got, want)
			}
			for _, decoder := range decoders {
				var event momidi.Event
				for _, message := range want {
					event = decoder.Decode(message)
				}
				if event.Kind != momidi.Key || event.Down || event.Timed != timed || timed && event.Gap != time.Duration(carried)*ms {
					t.Fatalf("%v, gap %d: decoded %+v", form, gap, event)
				}
			}
			if _, _, ok := form.Split(gap); ok != (timed && carried == gap) {
				t.Fatalf("%v: Split(%d) reports %v", form, gap, ok)
			}
		}
	}
}

func TestNoDriftOverFractionalGaps(t *testing.T) {
	for _, form := range []momidi.Form{momidi.Form00, momidi.Form00r, momidi.Form01} {
		random := rand.New(rand.NewPCG(1, 2))
		round := momidi.NewRound(form)
		round.Next(0)
		var elapsed, sent time.Duration
		for i := range 100_000 {
			elapsed += ms + time.Duration(random.Int64N(int64(400*ms)))
			gap, timed := round.Next(elapsed)
			sent += time.Duration(gap) * ms
			if !timed || (elapsed-sent).Abs() > ms/2 {
				t.Fatalf("%v, gap %d: sent %v of %v, timed %v", form, i, sent, elapsed, timed)
			}
		}
	}
}

func TestAGapOfZeroIsTakenBack(t *testing.T) {
	round := momidi.NewRound(momidi.Form01)
	var gaps []int
	for _, at := range []time.Duration{0, 0, 0, 60 * ms} {
		gap, _ := round.Next(at)
		gaps = append(gaps, gap)
	}
	if got := fmt.Sprint(gaps); got != "[0 1 1 58]" {
		t.Errorf("gaps %s", got)
	}
}

func TestAFloodDoesNotFlattenLaterKeying(t *testing.T) {
	round := momidi.NewRound(momidi.Form01)
	for range 10_000 {
		round.Next(0)
	}
	round.Next(time.Second)
	if gap, timed := round.Next(time.Second + 60*ms); gap != 60 || !timed {
		t.Errorf("gap %d, timed %v", gap, timed)
	}
}

func TestAHighPartBelongsToItsOwnNote(t *testing.T) {
	decoder := momidi.NewDecoder(momidi.Form01)
	decoder.Decode([]byte{0xA0, 21, 2})
	for _, step := range []struct {
		message []byte
		gap     time.Duration
	}{{[]byte{0x90, 20, 10}, 10 * ms}, {[]byte{0x90, 21, 10}, 262 * ms}, {[]byte{0x80, 21, 10}, 10 * ms}} {
		if got := decoder.Decode(step.message).Gap; got != step.gap {
			t.Errorf("% X: gap %v, want %v", step.message, got, step.gap)
		}
	}
}

func TestVelocityZero(t *testing.T) {
	timed, plain := momidi.NewDecoder(momidi.Form00), momidi.NewDecoder(momidi.Untimed)
	message := []byte{0x90, 20, 0}
	if first, second := timed.Decode(message), timed.Decode(message); !first.Down || second.Down {
		t.Errorf("timed: %+v, then %+v", first, second)
	}
	if plain.Decode(message).Down {
		t.Error("untimed: read as a press")
	}
}

func TestMalformedMessagesAreOther(t *testing.T) {
	for _, message := range [][]byte{nil, {0x90}, {0x90, 20}, {0x90, 200, 1}, {0x90, 20, 200}, {0xF3, 0x80}, {0x90, 40, 1}} {
		if event := momidi.NewDecoder(momidi.Form01).Decode(message); event.Kind != momidi.Other {
			t.Errorf("% X: %+v", message, event)
		}
	}
}

func TestVersions(t *testing.T) {
	for major := range 8 {
		for minor := range 16 {
			human, hex := fmt.Sprintf("v%d.%d", major, minor), fmt.Sprintf("0x%d%X", major, minor)
			for _, text := range []string{human, hex} {
				v, err := momidi.ParseVersion(text)
				if err != nil || v.String() != human || v.Hex() != hex || v.Major() != major || v.Minor() != minor {
					t.Errorf("%s: %v, %v", text, v, err)
				}
			}
		}
	}
	for _, text := range []string{"", "v8.0", "v0.16", "0x80", "v1", "v-1.0", "v0.0r", "0x"} {
		if v, err := momidi.ParseVersion(text); err == nil {
			t.Errorf("%q was read as %v", text, v)
		}
	}
}
