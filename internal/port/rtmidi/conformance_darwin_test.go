//go:build system

package rtmidi

import "testing"

func TestMain(m *testing.M) { Main(m.Run) }

func TestConformanceOnCoreMIDI(t *testing.T) { conform(t, CoreMIDI) }
