// Package deploy has no code. Its tests check the deployment files beside it, as
// far as that can be done without their platforms.
package deploy
