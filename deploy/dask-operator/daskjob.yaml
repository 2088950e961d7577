# Kustomize ships this file as text, so its `images` and `patches` do not reach it: edit it here.
apiVersion: kubernetes.dask.org/v1
kind: DaskJob
metadata:
  # At most 53 characters. The Service below, the launcher's Role and the NetworkPolicy repeat it.
  name: agflux
  labels:  # the operator copies these to every pod
    app.kubernetes.io/name: agflux
spec:
  job:
    spec:
      # With the default, OnFailure, a failing runner would keep the workers up for ever.
      restartPolicy: Never
      activeDeadlineSeconds: 14400
      serviceAccountName: agflux
      automountServiceAccountToken: false
      securityContext: &pod-security
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: runner
          image: &image registry.example.org/agflux:0.1.0
          # The operator sets DASK_SCHEDULER_ADDRESS, here and for the workers.
          command: [agflux, run]
          args: [/etc/agflux/catalog.yaml, --out, $(OUT_URL)]
          env:
            # The runner starts before the scheduler, and workers may be waiting for new nodes.
            - {name: AGFLUX_WAIT_SECONDS, value: "900"}
          envFrom: &bucket-access
            - configMapRef: {name: agflux-settings}
            - secretRef: {name: agflux-s3, optional: true}  # absent with workload identity
          resources:
            requests: {cpu: "1", memory: 4Gi, ephemeral-storage: 20Gi}
            limits: {cpu: "1", memory: 4Gi, ephemeral-storage: 20Gi}
          securityContext: &container-security
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: catalog, mountPath: /etc/agflux, readOnly: true}
            - &tmp-mount {name: tmp, mountPath: /tmp}
      volumes:
        - {name: catalog, configMap: {name: agflux-catalog}}
        - &tmp-volume {name: tmp, emptyDir: {}}
  cluster:
    spec:
      worker:
        replicas: 16
        spec:
          # Workers read the inputs and write the store themselves.
          serviceAccountName: agflux
          automountServiceAccountToken: false
          securityContext: *pod-security
          containers:
            - name: worker
              image: *image
              command: [dask, worker]
              args:
                - --name=$(DASK_WORKER_NAME)
                - --nthreads=1  # HDF5 holds a global lock: add replicas, not threads
                # With no nanny to restart it, a worker that Dask paused for memory would stay so.
                - --memory-limit=0
                - --no-nanny  # Kubernetes restarts a worker that dies or runs out of memory
                - --no-dashboard
              env:
                - {name: OMP_NUM_THREADS, value: "1"}  # libraries count the node's cores, not the limit
              envFrom: *bucket-access
              resources:
                requests: {cpu: "1", memory: 2Gi, ephemeral-storage: 10Gi}
                limits: {cpu: "1", memory: 2Gi, ephemeral-storage: 10Gi}
              securityContext: *container-security
              volumeMounts: [*tmp-mount]
          volumes: [*tmp-volume]
      scheduler:
        spec:
          automountServiceAccountToken: false
          securityContext: *pod-security
          containers:
            - name: scheduler
              image: *image
              command: [dask, scheduler]
              args: [--port=8786, "--dashboard-address=:8787", --no-dashboard]
              env:
                # How long a frozen worker holds up its tasks. Dask's default is 5 minutes.
                - {name: DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL, value: 120s}
              ports:
                - {name: tcp-comm, containerPort: 8786, protocol: TCP}
                - {name: http-health, containerPort: 8787, protocol: TCP}
              readinessProbe:
                httpGet: {port: http-health, path: /health}
                periodSeconds: 5
                timeoutSeconds: 5
              resources:
                requests: {cpu: "1", memory: 2Gi, ephemeral-storage: 1Gi}
                limits: {cpu: "1", memory: 2Gi, ephemeral-storage: 1Gi}
              securityContext: *container-security
              volumeMounts: [*tmp-mount]
          volumes: [*tmp-volume]
        service:
          type: ClusterIP
          # The operator adds no selector of its own, and always dials port 8786.
          selector:
            dask.org/cluster-name: agflux
            dask.org/component: scheduler
          ports:
            - {name: tcp-comm, port: 8786, targetPort: tcp-comm, protocol: TCP}
