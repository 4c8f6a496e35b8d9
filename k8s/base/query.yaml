# Written by k8s/update.sh from the chart.
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ultra-default
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
    ultra/region: "default"
    ultra/channel: live
spec:
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels:
      app.kubernetes.io/name: ultra
      app.kubernetes.io/instance: "ultra"
      app.kubernetes.io/component: query
      ultra/region: "default"
      ultra/channel: live
  template:
    metadata:
      labels:
        app.kubernetes.io/name: ultra
        app.kubernetes.io/instance: "ultra"
        app.kubernetes.io/component: query
        ultra/region: "default"
        ultra/channel: live
    spec:
      serviceAccountName: ultra-default
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      terminationGracePeriodSeconds: 20
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: ultra
              app.kubernetes.io/instance: "ultra"
              app.kubernetes.io/component: query
              ultra/region: "default"
              ultra/channel: live
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: ultra
              app.kubernetes.io/instance: "ultra"
              app.kubernetes.io/component: query
              ultra/region: "default"
              ultra/channel: live
      containers:
        - name: query
          image: "ultra:0.1.0"
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          command: [ultra-query]
          args:
            - --region=default
            - --channel=live
            - --listen=0.0.0.0:50051
            - --http=0.0.0.0:8080
            - --metrics=0.0.0.0:9090
            - --subscribe=tcp://ultra-preprocessor:5555
            - --max-connection-age=120
            - --drain-delay=5
            - --drain-timeout=10
          envFrom:
            - configMapRef:
                name: ultra-store
            - secretRef:
                name: "ultra-credentials"
          env:
            - name: "XDG_CACHE_HOME"
              value: "/var/cache/ultra"
            - name: ULTRA_THREADS
              valueFrom:
                resourceFieldRef:
                  resource: limits.cpu
          ports:
            - name: grpc
              containerPort: 50051
            - name: http
              containerPort: 8080
            - name: metrics
              containerPort: 9090
          readinessProbe:
            grpc:
              port: 50051
            periodSeconds: 3
            timeoutSeconds: 3
          livenessProbe:
            httpGet:
              path: /metrics
              port: metrics
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            limits:
              cpu: 2
            requests:
              cpu: 1
              memory: 1Gi
          volumeMounts:
            - name: cache
              mountPath: /var/cache/ultra
      volumes:
        - name: cache
          emptyDir: {}
