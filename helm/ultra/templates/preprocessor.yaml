{{- $name := include "ultra.preprocessor" . }}
{{- $id := list . "preprocessor" }}
{{- $values := .Values.preprocessor }}
{{- $config := print (include "ultra.storeVariables" .) (include "ultra.regionsFile" .) }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  labels: {{- include "ultra.labels" $id | nindent 4 }}
spec:
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels: {{- include "ultra.selector" $id | nindent 6 }}
  template:
    metadata:
      labels: {{- include "ultra.selector" $id | nindent 8 }}
      annotations: {{- include "ultra.podAnnotations" (list $values $config) | nindent 8 }}
    spec:
      serviceAccountName: {{ $name }}
      {{- include "ultra.pod" (list . $values) | nindent 6 }}
      containers:
        - name: preprocessor
          {{- include "ultra.container" . | nindent 10 }}
          command: [ultra-preprocessor, serve]
          args:
            - --config=/etc/ultra/regions.json
            - --listen=127.0.0.1:50052
            - --announce=tcp://0.0.0.0:5555
            - --metrics=0.0.0.0:9090
            - --watch={{ int $values.watchSeconds }}
            - --gc
          {{- include "ultra.environment" (list . $values .Values.store.secret (.Values.feeds).secret) | nindent 10 }}
          ports:
            - name: announce
              containerPort: 5555
            - name: metrics
              containerPort: 9090
          {{- include "ultra.livenessProbe" . | nindent 10 }}
          {{- include "ultra.builderVolumes" (list . $values) | nindent 6 }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  labels: {{- include "ultra.labels" $id | nindent 4 }}
spec:
  selector: {{- include "ultra.selector" $id | nindent 4 }}
  ports:
    - name: announce
      port: 5555
      targetPort: announce
    - name: metrics
      port: 9090
      targetPort: metrics
