package mappers_test

import (
	"fmt"
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
	"github.com/momidi-gw/momidi-gw/momidi"
)

func Example() {
	decoder := mappers.NewDecoder(&mappers.Profile{Notes: [mappers.KeyCount][]byte{mappers.Straight: {1}}})
	encoder := mappers.NewEncoder(&mappers.Profile{Notes: [mappers.KeyCount][]byte{mappers.Straight: {30}}, Timing: momidi.Form01})
	for i, message := range [][]byte{{0x90, 1, 99}, {0x90, 1, 99}, {0x80, 1, 0}} {
		if meaning, edge := decoder.Decode(message, time.Duration(i)*30*time.Millisecond); meaning == mappers.KeyEdge {
			fmt.Printf("% X\n", encoder.AppendEdge(nil, edge.Key, edge.Down, edge.Time))
		}
	}
	// Output:
	// F3 01 90 1E 7F
	// 80 1E 3C
}

func ExampleVailClient() {
	client := mappers.NewVailClient(&mappers.Profile{Vail: &mappers.Vail{Keyer: mappers.KeyerIambicB, WPM: 10}}, 0)
	fmt.Printf("at connect: % X\n", client.AppendDue(nil, 0))
	fmt.Printf("after the echo: % X\n", client.AppendOnEcho(nil))
	fmt.Printf("at shutdown: % X\n", client.AppendGoodbye(nil))
	// Output:
	// at connect: B0 00 00
	// after the echo: B0 01 3C C0 08
	// at shutdown: B0 00 7F
}
