//go:build !linux && !darwin && !windows

package storage

func freeSpace(string) (Space, bool) { return Space{}, false }
