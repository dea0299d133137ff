package submit

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/answer"
	"github.com/conesweep/conesweep/app/internal/cli/guard"
	"github.com/conesweep/conesweep/internal/loopback"
	"github.com/conesweep/conesweep/report"
	"github.com/conesweep/conesweep/storage"
)

const livePort = 8642

func serveCommand() *cobra.Command {
	var address string
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Watch sweeps in a browser, while they run and after",
		Long: `Serve a read-only page on the sweeps, and print its link. The page needs no network.

The link carries a token that is new each time. Whoever has it can read the results.`,
		Example: `  submit serve
  submit serve --listen 127.0.0.1:9000`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			listener, err := net.Listen("tcp", cmp.Or(address, loopback.Address(livePort)))
			if err != nil && address == "" {
				listener, err = net.Listen("tcp", loopback.Address(0))
			}
			if err != nil {
				return cli.BadInput(fmt.Errorf("--listen takes a free HOST:PORT of this machine: %w", err))
			}
			defer listener.Close()
			gate := guard.New(address, listener.Addr(), rand.Text())
			return withStore(cmd, func(ctx context.Context, store *storage.Store) error {
				server := &http.Server{
					Handler:           gate.Protect(report.Live{Store: store, Describe: answer.Parts}),
					BaseContext:       func(net.Listener) context.Context { return ctx },
					ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, MaxHeaderBytes: 64 << 10,
				}
				defer context.AfterFunc(ctx, func() { _ = server.Close() })()
				if !gate.Local {
					fmt.Fprintln(cmd.ErrOrStderr(), "This address is not loopback, and nothing is encrypted: others on the network can read the token and the results.")
				}
				fmt.Fprintln(cmd.ErrOrStderr(), "The page is up until Ctrl-C. Open this link:")
				fmt.Fprintln(cmd.OutOrStdout(), gate.Link())
				if err := server.Serve(listener); ctx.Err() == nil {
					return err
				}
				return nil
			})
		},
	}
	cmd.Flags().StringVar(&address, "listen", "", fmt.Sprintf("serve on `HOST:PORT` (default: %s, or else a free port there)", loopback.Address(livePort)))
	return cmd
}
