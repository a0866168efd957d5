//go:build system

package rtmidi

import "testing"

func TestGuestConformance(t *testing.T) { conform(t, ALSA) }

func TestHostConformanceOnJACK(t *testing.T) { conform(t, JACK) }
