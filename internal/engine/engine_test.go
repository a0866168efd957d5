package engine_test

import (
	"testing"

	"github.com/momidi-gw/momidi-gw/internal/engine"
)

func TestTwoKeysShareANote(t *testing.T) {
	r := newRig(profile(t, "legacy"), profile(t, "legacy"), profile(t, "k3ng"))
	r.play(t, r.keys[0], "0 90 14 7F 15 7F")
	r.play(t, r.keys[1], "10 90 01 7F")
	r.keys[0].Remove(20*ms, false)
	r.play(t, r.keys[1], "30 80 01 00")
	r.program.expect(t, "0 90 14 7F|0 90 15 7F|20 80 15 00|30 80 14 00")
}

func TestAForcedReleaseLeavesTheOtherKeysElements(t *testing.T) {
	r := newRig(profile(t, "{extends: legacy, keyer: iambic-b, auto_ptt: {lead: 10ms, hang: 100ms}}"), profile(t, "legacy"), profile(t, "legacy"))
	r.play(t, r.keys[0], "0 90 15 7F|20 80 15 00")
	r.play(t, r.keys[1], "30 90 14 7F")
	r.keys[1].Remove(50*ms, false)
	r.Advance(1000 * ms)
	r.program.expect(t, "0 90 1F 7F|10 90 14 7F|190 80 14 00|290 80 1F 00")
}

func TestFalseTimingFromOneKeyDoesNotSpoilAnother(t *testing.T) {
	r := newRig(profile(t, "momidi-v0.1"), profile(t, "momidi-v0.1"), profile(t, "legacy"))
	r.play(t, r.keys[0], "0 90 14 7F|60 A0 14 40 80 14 01")
	r.program.sent = nil
	r.play(t, r.keys[1], "100 90 15 7F|160 80 15 00")
	r.program.expect(t, "100 90 15 28|160 80 15 3C")
}

func TestAnOutputThatReturnsGetsOnlyTheReleasesItMissed(t *testing.T) {
	r := newRig(profile(t, "legacy"), profile(t, "legacy"))
	r.play(t, r.keys[0], "0 90 14 7F")
	r.program.failing = true
	r.play(t, r.keys[0], "10 80 14 00|20 90 15 7F")
	r.program.failing = false
	r.out.Attach(30 * ms)
	r.play(t, r.keys[0], "40 80 15 00|50 90 15 7F")
	r.program.expect(t, "0 90 14 7F|30 80 14 00|50 90 15 7F")
}

func TestAMissedReleaseKeepsTheDialectOfItsPress(t *testing.T) {
	r := newRig(profile(t, "legacy"), profile(t, "legacy"))
	r.play(t, r.keys[0], "0 90 15 7F")
	r.out.Detach()
	r.out.SetProfile(profile(t, "vail"))
	r.out.SetProfile(profile(t, "k3ng"))
	r.program.failing = true
	r.out.Attach(10 * ms)
	r.program.failing = false
	r.out.Attach(20 * ms)
	r.out.Attach(30 * ms)
	r.program.expect(t, "0 90 15 7F|20 80 15 00")
}

func TestAfterLostMessagesABareVelocityZeroIsNoPress(t *testing.T) {
	r := newRig(profile(t, "legacy"), profile(t, "halikey"))
	r.play(t, r.keys[0], "0 90 14 7F")
	r.keys[0].Lose(10 * ms)
	r.play(t, r.keys[0], "20 90 14 00|30 B0 15 00 90 15 00")
	r.program.expect(t, "0 90 14 7F|10 80 14 00|30 90 15 7F")
}

func TestVailConversation(t *testing.T) {
	const settings = "{extends: vail, vail: {wpm: 20, sidetone_hz: 440}}"
	t.Run("with an echo", func(t *testing.T) {
		r := newRig(profile(t, "legacy"), profile(t, settings))
		r.play(t, r.keys[0], "700 B0 00 00|710 B0 00 00|720 80 00 00 01 00 02 00|20000")
		r.keys[0].Remove(20000*ms, true)
		r.toKey[0].expect(t, "0 B0 00 00|500 B0 00 00|700 B0 01 1E|700 B0 02 45|700 C0 0A|20000 B0 00 7F")
		r.program.expect(t, "")
	})
	t.Run("without one", func(t *testing.T) {
		r := newRig(profile(t, "legacy"), profile(t, "vail"))
		r.Advance(2999 * ms)
		r.toKey[0].expect(t, "0 B0 00 00|500 B0 00 00|1000 B0 00 00|1500 B0 00 00|2000 B0 00 00|2500 B0 00 00")
		r.Advance(3000 * ms)
		r.toKey[0].expect(t, "3000 B0 00 00|3000 C0 0A")
		r.Advance(9000 * ms)
		r.toKey[0].sent = nil
		r.play(t, r.keys[0], "60000 B0 00 00")
		r.toKey[0].expect(t, "9500 B0 00 00")
		if r.Deadline() != engine.Never {
			t.Error("the engine is not idle")
		}
	})
	t.Run("only what is asked for, and only what changed", func(t *testing.T) {
		r := newRig(profile(t, "legacy"), profile(t, "vail-keyer"))
		r.play(t, r.keys[0], "1 B0 00 00")
		for _, next := range []string{settings, settings, "{extends: vail, vail: {wpm: 25, sidetone_hz: 440}}", "legacy"} {
			r.keys[0].SetProfile(profile(t, next))
		}
		r.toKey[0].expect(t, "0 B0 00 00|1 B0 01 1E|1 B0 02 45|1 C0 0A|1 B0 01 18|1 B0 00 7F")
	})
	t.Run("switched to keyboard mode by something else", func(t *testing.T) {
		r := newRig(profile(t, "legacy"), profile(t, "vail"))
		r.play(t, r.keys[0], "1 B0 00 00|5000 B0 00 7F|5001 B0 00 00|9000")
		r.toKey[0].expect(t, "0 B0 00 00|1 C0 0A|5000 B0 00 00")
	})
}

func TestVersionQueries(t *testing.T) {
	for to, want := range map[string]string{"momidi-v0.1": "2 F3 01", "momidi-v0.0": "", "legacy": ""} {
		r := newRig(profile(t, to), profile(t, "halikey"))
		r.play(t, r.keys[0], "1 F3 00")
		r.play(t, r.out, "2 F3 00|3 F3 01 90 14 7F FF")
		r.toKey[0].expect(t, "1 F3 01")
		r.program.expect(t, want)
	}
}

func TestAWrongVersionIsNoticedOnce(t *testing.T) {
	for _, c := range []struct {
		profile, trace string
		notices        int
	}{
		{"momidi-v0.0", "0 B0 00 00", 0}, {"momidi-v0.0", "0 F3 01 F3 01", 1},
		{"momidi-v0.1", "0 F3 01", 0}, {"momidi-v0.1", "0 B0 00 00 00 00", 1}, {"momidi-v0.1", "0 F3 10", 1},
		{"halikey", "0 F3 01 B0 00 00", 0}, {"legacy", "0 F3 01", 1}, {"vail", "0 B0 00 00", 0},
	} {
		r := newRig(profile(t, "legacy"), profile(t, c.profile))
		if r.play(t, r.keys[0], c.trace); len(r.toKey[0].notices) != c.notices {
			t.Errorf("%s, %s: %v", c.profile, c.trace, r.toKey[0].notices)
		}
	}
}

func vailProgramRig(t *testing.T) *rig {
	t.Helper()
	r := newRig(profile(t, "vail"), profile(t, "vail"), profile(t, "legacy"))
	r.play(t, r.keys[0], "0 B0 00 00")
	r.toKey[0].sent = nil
	return r
}

func TestAVailProgramSetsTheOutputsKeyer(t *testing.T) {
	r := vailProgramRig(t)
	r.play(t, r.keys[1], "0 90 14 7F")
	r.play(t, r.out, "10 B0 00 00|20 B0 01 19 C0 07")
	r.play(t, r.keys[1], "30 80 14 00|100 90 15 7F|110 80 15 00")
	r.play(t, r.out, "120 C0 07|1000 C0 00")
	r.play(t, r.keys[1], "1100 90 15 7F")
	r.program.expect(t, "0 90 01 7F|10 B0 00 00|20 80 01 00|100 90 00 7F|250 80 00 00|1100 90 02 7F")
	r.toKey[0].expect(t, "")
}

func TestAVailProgramsSidetone(t *testing.T) {
	r := vailProgramRig(t)
	r.play(t, r.out, "1 B0 02 45 02 45|2 90 45 7F|3 90 45 00|4 80 45 00|5 90 01 7F B0 07 10 F0 01 F7|6 B0 02 46")
	r.toKey[0].expect(t, "1 B0 02 45|2 90 45 7F|3 80 45 00|6 B0 02 46")

	r.play(t, r.out, "10 90 45 7F|30000 90 46 7F|30001 FF|30002 90 47 7F")
	r.out.Detach()
	r.out.Attach(30003 * ms)
	r.play(t, r.out, "30004 90 48 7F")
	r.keys[0].Remove(30005*ms, true)
	r.toKey[0].expect(t, "10 90 45 7F|20010 80 45 00|30000 90 46 7F|30001 80 46 00|30002 90 47 7F|30002 80 47 00|"+
		"30004 90 48 7F|30005 80 48 00|30005 B0 00 7F")
	r.toKey[1].expect(t, "")
	r.program.expect(t, "")
}

func TestAnEchoThatComesBackDiesOut(t *testing.T) {
	r := vailProgramRig(t)
	r.play(t, r.out, "0 B0 00 00")
	for i := 0; i < len(r.program.sent); i++ {
		if r.out.Receive(ms, r.program.sent[i].message); i > 100 {
			t.Fatal("the exchange does not end")
		}
	}
}
