// Peers times conesweep against two yardsticks, on one core each.
//
//	peers [flags] submit DIR   submit solve on the SDPA files in DIR, against CSDP
//	peers [flags] nearness     submit solve on CSV files of correlations, against OpenBLAS's eigensolver
//	peers [flags] families DIR large built-in problems, against CSDP on qap6 and theta3 in DIR
//	peers [flags] kernels      product, Cholesky and eigensolver, against OpenBLAS
//
// It also measures how time and memory grow from a small problem to a large one.
//
//	peers [flags] growth FILE FILE   two SDPA files
//	peers [flags] growth FAMILY N N  a built-in family at two sizes
//
// It lives under solver because the kernels are internal to it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"runtime"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/cpu"
)

// A bench holds the settings of one comparison.
type bench struct {
	algorithm    string
	criterion    string
	repeats      int
	limit        time.Duration
	order        int
	openBLASCore string
	submit       string

	out     io.Writer
	workDir string // where the solvers may leave files, and find no settings
}

var errUsage = errors.New("usage: peers [flags] submit DIR | nearness | families DIR | kernels | growth FILE FILE | growth FAMILY N N; -help lists the flags")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		if errors.Is(err, errUsage) {
			os.Exit(2)
		}
		os.Exit(1)
	}
}

func run(ctx context.Context, arguments []string, out io.Writer) error {
	b := &bench{out: out}
	words := b.parse(arguments)
	var compare func() error
	switch {
	case b.repeats < 1 || b.order < 1 || b.limit <= 0:
		return fmt.Errorf("-repeats, -order and -time must be positive; %w", errUsage)
	case len(words) > 1 && words[0] == solveWord:
		return b.solve(ctx, words[1], words[2:])
	case len(words) == 1 && words[0] == "kernels":
		compare = func() error { return b.compareKernels(ctx) }
	case len(words) == 1 && words[0] == "nearness":
		compare = func() error { return b.compareNearness(ctx) }
	case len(words) == 2 && words[0] == "submit":
		compare = func() error { return b.compareSubmit(ctx, words[1]) }
	case len(words) == 2 && words[0] == "families":
		compare = func() error { return b.compareFamilies(ctx, words[1]) }
	case len(words) == 3 && words[0] == "growth":
		compare = func() error { return b.compareGrowthOfFiles(ctx, words[1], words[2]) }
	case len(words) == 4 && words[0] == "growth":
		compare = func() error { return b.compareGrowth(ctx, words[1:3], []string{words[1], words[3]}) }
	default:
		return errUsage
	}
	var err error
	b.workDir, err = os.MkdirTemp("", "peers")
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.workDir)
	if err := compare(); err != nil {
		return err
	}
	fmt.Fprintf(out, "\n%s, %s/%s, %s; OpenBLAS kernel: %s\n", processor(), runtime.GOOS, runtime.GOARCH, runtime.Version(), b.openBLASCore)
	return nil
}

// parse reads the flags, wherever they stand, and returns the other words.
func (b *bench) parse(arguments []string) (words []string) {
	flags := flag.NewFlagSet("peers", flag.ExitOnError)
	flags.StringVar(&b.algorithm, "algorithm", "auto", "our method")
	flags.StringVar(&b.criterion, "criterion", "relative", "our criterion; relative is the one that the peers use")
	flags.IntVar(&b.repeats, "repeats", 5, "runs of each solver on each problem, of which the fastest counts")
	flags.DurationVar(&b.limit, "time", 5*time.Minute, "limit of one run")
	flags.IntVar(&b.order, "order", 200, "order of the matrices, for kernels and nearness")
	flags.StringVar(&b.submit, "submit", "submit", "the program submit")
	flags.StringVar(&b.openBLASCore, "openblas-core", bestCore(), "OpenBLAS's kernel, or "+detectedCore+" for its own choice")
	for {
		_ = flags.Parse(arguments) // It exits on an error.
		if flags.NArg() == 0 {
			return words
		}
		words, arguments = append(words, flags.Arg(0)), flags.Args()[1:]
	}
}

const detectedCore = "detected"

// bestCore names OpenBLAS's kernel for AVX-512 where the processor has that.
// Left alone, OpenBLAS takes a narrower one on processors that are newer than itself.
func bestCore() string {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ {
		return "SkylakeX"
	}
	return detectedCore
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // Only Linux has it.
	name := after(string(info), "model name")
	if name == "" {
		return "unknown processor"
	}
	return fmt.Sprintf("%s (family %s, model %s)", name, after(string(info), "cpu family"), after(string(info), "model"))
}

// after returns the rest of the first line that starts with label, less a separating : or =.
func after(text, label string) string {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(strings.TrimSpace(line), label); ok {
			return strings.TrimLeft(rest, " \t:=")
		}
	}
	return ""
}

// number reads the first word of text, or returns NaN.
func number(text string) float64 {
	word, _, _ := strings.Cut(text, " ")
	value, err := strconv.ParseFloat(word, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}
