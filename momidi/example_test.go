package momidi_test

import (
	"fmt"
	"time"

	"github.com/momidi-gw/momidi-gw/momidi"
)

func ExampleEncoder() {
	encoder := momidi.NewEncoder(momidi.Form01)
	fmt.Printf("% X\n", encoder.Append(nil, momidi.NoteStraight, true, 0))
	fmt.Printf("% X\n", encoder.Append(nil, momidi.NoteStraight, false, 180*time.Millisecond))
	// Output:
	// F3 01 90 1E 7F
	// A0 1E 01 80 1E 36
}

func ExampleDecoder() {
	decoder := momidi.NewDecoder(momidi.FormAuto)
	for _, message := range [][]byte{{0x90, 20, 127}, {0xA0, 20, 1}, {0x80, 20, 54}} {
		if event := decoder.Decode(message); event.Kind == momidi.Key {
			fmt.Println("note", event.Note, "down:", event.Down, "timed:", event.Timed, event.Gap)
		}
	}
	// Output:
	// note 20 down: true timed: false 0s
	// note 20 down: false timed: true 180ms
}

func ExampleParseVersion() {
	version, err := momidi.ParseVersion("v2.10")
	fmt.Println(version, version.Hex(), err)
	// Output: v2.10 0x2A <nil>
}

func ExampleForm_Split() {
	fmt.Println(momidi.Form00.Split(150))
	fmt.Println(momidi.Form01.Split(150))
	// Output:
	// 1 25 true
	// 1 24 true
}

func ExampleRound() {
	round := momidi.NewRound(momidi.Form01)
	for _, microseconds := range []time.Duration{0, 33_400, 66_800, 100_200} {
		fmt.Println(round.Next(microseconds * time.Microsecond))
	}
	// Output:
	// 0 false
	// 33 true
	// 34 true
	// 33 true
}

func ExampleAppendQuery() {
	query := momidi.AppendQuery(nil)
	if momidi.NewDecoder(momidi.Form01).Decode(query).Kind == momidi.Query {
		fmt.Printf("% X is answered by % X\n", query, momidi.AppendAnswer(nil))
	}
	// Output: F3 00 is answered by F3 01
}
