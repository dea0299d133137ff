// Package temporal runs the real Temporal server inside this process, in
// memory and on loopback. It is slow to build and to link, so only the submit
// program imports it; the end-to-end tests cover it through that program.
package temporal

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/server/common/authorization"
	"go.temporal.io/server/common/cluster"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/dynamicconfig"
	"go.temporal.io/server/common/log"
	"go.temporal.io/server/common/membership/static"
	"go.temporal.io/server/common/metrics"
	sqliteplugin "go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/schema/sqlite"
	"go.temporal.io/server/temporal"

	"github.com/conesweep/conesweep/internal/loopback"
)

const (
	clusterName = "local"
	storeName   = "memory"
	// unthrottled is a rate per second that one machine does not reach.
	unthrottled  = 1_000_000
	pollInterval = 5 * time.Second
)

// services are those a sweep needs. The server's own worker service, for
// archival, schedules and replication, must have an address but need not run.
var services = []primitives.ServiceName{primitives.FrontendService, primitives.HistoryService, primitives.MatchingService}

var tuning = dynamicconfig.StaticClient{
	// The server would otherwise report to its vendor over the network.
	dynamicconfig.EnableServerVersionCheck.Key(): false,

	// The worker service does not run, so history must end the children of a terminated workflow.
	dynamicconfig.EnableParentClosePolicyWorker.Key(): false,

	// With one partition, every poller sees every task at once.
	dynamicconfig.MatchingNumTaskqueueReadPartitions.Key():  1,
	dynamicconfig.MatchingNumTaskqueueWritePartitions.Key(): 1,

	dynamicconfig.FrontendRPS.Key():                        unthrottled,
	dynamicconfig.FrontendMaxNamespaceRPSPerInstance.Key(): unthrottled,
	dynamicconfig.FrontendPersistenceMaxQPS.Key():          unthrottled,
	dynamicconfig.HistoryRPS.Key():                         unthrottled,
	dynamicconfig.HistoryPersistenceMaxQPS.Key():           unthrottled,
	dynamicconfig.MatchingRPS.Key():                        unthrottled,
	dynamicconfig.MatchingPersistenceMaxQPS.Key():          unthrottled,
	// By default, new tasks are picked up only 20 times a second.
	dynamicconfig.TransferProcessorMaxPollRPS.Key(): unthrottled,

	// Timers give a dead worker's tasks to another. A queue that misses the notice of a
	// task finds it at its next poll, which by default can be five minutes away.
	dynamicconfig.TimerProcessorMaxPollInterval.Key():    pollInterval,
	dynamicconfig.TransferProcessorMaxPollInterval.Key(): pollInterval,
}

// Start returns the address of a new, empty server with the default namespace,
// and the function that stops it. Each of its ports is guarded by the TLS configuration.
func Start(ctx context.Context, guard *tls.Config) (address string, stop func() error, err error) {
	store, anchor, err := newStore(ctx)
	if err != nil {
		return "", nil, fmt.Errorf("create the local Temporal's store: %w", err)
	}
	address, server, err := newServer(store, guard)
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		anchor.Close()
		return "", nil, fmt.Errorf("start the local Temporal: %w", err)
	}
	return address, func() error { return errors.Join(server.Stop(), anchor.Close()) }, nil
}

// newStore creates a database in memory. It lives while a connection to it is
// open, and the server replaces its only one after a cancelled query: hence the
// anchor, which is never used.
func newStore(ctx context.Context) (store *config.SQL, anchor *sql.DB, err error) {
	store = &config.SQL{
		PluginName:        sqliteplugin.PluginName,
		DatabaseName:      rand.Text(),
		ConnectAttributes: map[string]string{"mode": "memory", "cache": "shared"},
	}
	namespace, err := sqlite.NewNamespaceConfig(clusterName, client.DefaultNamespace, false, nil)
	if err != nil {
		return nil, nil, err
	}
	if err := sqlite.CreateNamespaces(store, namespace); err != nil {
		return nil, nil, err
	}
	anchor, err = sql.Open("sqlite", "file:"+store.DatabaseName+"?mode=memory&cache=shared")
	if err != nil {
		return nil, nil, err
	}
	if _, err := anchor.ExecContext(ctx, "SELECT count(*) FROM namespaces"); err != nil {
		return nil, nil, errors.Join(err, anchor.Close())
	}
	return store, anchor, nil
}

func newServer(store *config.SQL, guard *tls.Config) (address string, server temporal.Server, err error) {
	all := append([]primitives.ServiceName{primitives.WorkerService}, services...)
	ports, err := loopback.FreePorts(len(all))
	if err != nil {
		return "", nil, err
	}
	listeners := map[string]config.Service{}
	hosts := map[primitives.ServiceName]static.Hosts{}
	for i, service := range all {
		listeners[string(service)] = config.Service{RPC: config.RPC{BindOnIP: loopback.Host, GRPCPort: ports[i]}}
		hosts[service] = static.SingleLocalHost(loopback.Address(ports[i]))
	}
	var names []string
	for _, service := range services {
		names = append(names, string(service))
	}
	address = hosts[primitives.FrontendService].Self
	server, err = temporal.NewServer(
		temporal.WithConfig(serverConfig(address, store, listeners)),
		temporal.ForServices(names),
		temporal.WithStaticHosts(hosts),
		temporal.WithDynamicConfigClient(tuning),
		temporal.WithLogger(log.NewZapLogger(log.BuildZapLogger(log.Config{Level: "fatal", Format: "console"}))),
		temporal.WithCustomMetricsHandler(metrics.NoopMetricsHandler),
		temporal.WithTLSConfigFactory(sameTLS{guard}),
		temporal.WithAuthorizer(authorization.NewNoopAuthorizer()), // whoever passes TLS may do anything
	)
	return address, server, err
}

func serverConfig(address string, store *config.SQL, listeners map[string]config.Service) *config.Config {
	return &config.Config{
		Global:   config.Global{Membership: config.Membership{BroadcastAddress: loopback.Host}},
		Services: listeners,
		Persistence: config.Persistence{
			DefaultStore:     storeName,
			VisibilityStore:  storeName,
			NumHistoryShards: 1,
			DataStores:       map[string]config.DataStore{storeName: {SQL: store}},
		},
		ClusterMetadata: &cluster.Config{
			FailoverVersionIncrement: 10,
			MasterClusterName:        clusterName,
			CurrentClusterName:       clusterName,
			ClusterInformation: map[string]cluster.ClusterInformation{
				clusterName: {Enabled: true, InitialFailoverVersion: 1, RPCAddress: address},
			},
		},
		DCRedirectionPolicy: config.DCRedirectionPolicy{Policy: "noop"},
		PublicClient:        config.PublicClient{HostPort: address},
	}
}
