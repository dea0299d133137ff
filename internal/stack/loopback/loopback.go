// Package loopback finds addresses for servers that only this machine may reach.
package loopback

import (
	"fmt"
	"net"
	"strconv"
)

// Host is the address that every local service binds to.
const Host = "127.0.0.1"

// Address returns host:port for a port on Host.
func Address(port int) string { return net.JoinHostPort(Host, strconv.Itoa(port)) }

// FreePorts returns n different ports that were free a moment ago. Another
// process may still take one first, so be ready to try again.
func FreePorts(n int) ([]int, error) {
	ports := make([]int, n)
	for i := range ports {
		listener, err := net.Listen("tcp", Address(0))
		if err != nil {
			return nil, fmt.Errorf("find a free port: %w", err)
		}
		defer listener.Close()
		ports[i] = listener.Addr().(*net.TCPAddr).Port
	}
	return ports, nil
}
