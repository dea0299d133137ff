# Submits a spec from inside the cluster, and waits for it. The sweep goes on if the job is lost.
#   kubectl create configmap conesweep-spec --from-file=sweep.yaml=examples/quickstart.yaml
#   kubectl create -f deploy/kubernetes/sweep.yaml
apiVersion: batch/v1
kind: Job
metadata:
  generateName: conesweep-sweep-
spec:
  backoffLimit: 3
  ttlSecondsAfterFinished: 86400
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: submit
          image: conesweep
          command: [submit, run, /spec/sweep.yaml]
          envFrom:
            - configMapRef: {name: conesweep}
            - secretRef: {name: conesweep}
          volumeMounts:
            - {name: spec, mountPath: /spec, readOnly: true}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
      volumes:
        - name: spec
          configMap: {name: conesweep-spec}
