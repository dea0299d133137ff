# Workers for a Postgres and a Temporal that exist already. Set the addresses and the image, and then:
#   kubectl create secret generic conesweep --from-env-file=secrets.env
#   kubectl apply -f deploy/kubernetes/workers.yaml
#   kubectl scale deployment conesweep-worker --replicas=50
# secrets.env holds CONESWEEP_DATABASE_URL, and CONESWEEP_TEMPORAL_API_KEY if there is one.
apiVersion: v1
kind: ConfigMap
metadata:
  name: conesweep
data:
  CONESWEEP_TEMPORAL_ADDRESS: temporal-frontend:7233
  CONESWEEP_TEMPORAL_NAMESPACE: default
  CONESWEEP_TASK_QUEUE: conesweep
  CONESWEEP_DATABASE_CONNECTIONS: "2"
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: conesweep-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: conesweep-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: conesweep-worker}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # a service called conesweep would set variables of ours
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: conesweep
          command: [worker, --slots=4, "--listen=0.0.0.0:9464"]
          envFrom:
            - configMapRef: {name: conesweep}
            - secretRef: {name: conesweep}
          ports:
            - {name: metrics, containerPort: 9464}
          resources: # a core a slot; the worker reads the memory limit by itself
            requests: {cpu: "4", memory: 8Gi}
            limits: {memory: 8Gi}
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
