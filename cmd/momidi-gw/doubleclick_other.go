//go:build !windows

package main

func startedByDoubleClick() bool { return false }

func runFromDoubleClick() int { return 0 }
