# Written by k8s/update.sh from the chart.
---
apiVersion: v1
kind: Service
metadata:
  name: ultra-preprocessor
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: preprocessor
spec:
  selector:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: preprocessor
  ports:
    - name: announce
      port: 5555
      targetPort: announce
    - name: metrics
      port: 9090
      targetPort: metrics
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ultra-preprocessor
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: preprocessor
spec:
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: ultra
      app.kubernetes.io/instance: "ultra"
      app.kubernetes.io/component: preprocessor
  template:
    metadata:
      labels:
        app.kubernetes.io/name: ultra
        app.kubernetes.io/instance: "ultra"
        app.kubernetes.io/component: preprocessor
    spec:
      serviceAccountName: ultra-preprocessor
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: preprocessor
          image: "ultra:0.1.0"
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          command: [ultra-preprocessor, serve]
          args:
            - --config=/etc/ultra/regions.json
            - --listen=127.0.0.1:50052
            - --announce=tcp://0.0.0.0:5555
            - --metrics=0.0.0.0:9090
            - --watch=600
            - --gc
          envFrom:
            - configMapRef:
                name: ultra-store
            - secretRef:
                name: "ultra-credentials"
            - secretRef:
                name: "ultra-feed-keys"
                optional: true
          env:
            - name: "XDG_CACHE_HOME"
              value: "/var/cache/ultra"
            - name: ULTRA_THREADS
              valueFrom:
                resourceFieldRef:
                  resource: limits.cpu
          ports:
            - name: announce
              containerPort: 5555
            - name: metrics
              containerPort: 9090
          livenessProbe:
            httpGet:
              path: /metrics
              port: metrics
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests:
              cpu: 1
              memory: 2Gi
          volumeMounts:
            - name: cache
              mountPath: /var/cache/ultra
            - name: regions
              mountPath: /etc/ultra
              readOnly: true
      volumes:
        - name: cache
          emptyDir: {}
        - name: regions
          configMap:
            name: ultra-regions
