{{- range $fleet := include "ultra.fleets" . | fromJsonArray }}
{{- $query := .query }}
{{- $id := list $ "query" $fleet }}
{{- $drainTimeout := 10 }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ .name }}
  labels: {{- include "ultra.labels" $id | nindent 4 }}
spec:
  {{- if eq .channel "green" }}
  replicas: 1
  {{- end }}
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels: {{- include "ultra.selector" $id | nindent 6 }}
  template:
    metadata:
      labels: {{- include "ultra.selector" $id | nindent 8 }}
      annotations: {{- include "ultra.podAnnotations" (list $query (include "ultra.storeVariables" $)) | nindent 8 }}
    spec:
      serviceAccountName: {{ .account }}
      {{- include "ultra.pod" (list $ $query) | nindent 6 }}
      terminationGracePeriodSeconds: {{ add $query.drainSeconds $drainTimeout 5 }}
      topologySpreadConstraints:
        {{- range list "topology.kubernetes.io/zone" "kubernetes.io/hostname" }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "ultra.selector" $id | nindent 14 }}
        {{- end }}
      containers:
        - name: query
          {{- include "ultra.container" $ | nindent 10 }}
          command: [ultra-query]
          args:
            - --region={{ .region }}
            - --channel={{ .channel }}
            - --listen=0.0.0.0:50051
            {{- if .http.enabled }}
            - --http=0.0.0.0:8080
            {{- range .http.corsOrigins }}
            - {{ print "--cors-origin=" . | quote }}
            {{- end }}
            {{- end }}
            - --metrics=0.0.0.0:9090
            - --subscribe=tcp://{{ include "ultra.preprocessor" $ }}:5555
            - --max-connection-age={{ int $query.maxConnectionAgeSeconds }}
            - --drain-delay={{ int $query.drainSeconds }}
            - --drain-timeout={{ $drainTimeout }}
            {{- if $query.tls.secret }}
            - --tls-cert=/etc/ultra-tls/tls.crt
            - --tls-key=/etc/ultra-tls/tls.key
            {{- end }}
            {{- if $query.tls.requireClientCertificate }}
            - --tls-client-ca=/etc/ultra-tls/ca.crt
            {{- end }}
          {{- include "ultra.environment" (list $ $query ($.Values.store.readOnlySecret | default $.Values.store.secret) "") | nindent 10 }}
          ports:
            - name: grpc
              containerPort: 50051
            {{- if .http.enabled }}
            - name: http
              containerPort: 8080
            {{- end }}
            - name: metrics
              containerPort: 9090
          readinessProbe:
            {{- if $query.tls.secret }}
            {{- /* The kubelet's gRPC probe speaks no TLS. This gauge is what the health service would say. */}}
            exec:
              command:
                - bash
                - -c
                - exec 3<>/dev/tcp/127.0.0.1/9090 && printf 'GET /metrics HTTP/1.0\r\n\r\n' >&3 && grep -qx 'ultra_ready 1' <&3
            {{- else }}
            grpc:
              port: 50051
            {{- end }}
            periodSeconds: 3
            timeoutSeconds: 3
          {{- include "ultra.livenessProbe" $ | nindent 10 }}
          resources: {{- toYaml ($query.resources | default dict) | nindent 12 }}
          volumeMounts:
            - name: cache
              mountPath: /var/cache/ultra
            {{- if $query.tls.secret }}
            - name: tls
              mountPath: /etc/ultra-tls
              readOnly: true
            {{- end }}
      volumes:
        - name: cache
          emptyDir: {}
        {{- with $query.tls.secret }}
        - name: tls
          secret:
            secretName: {{ include "ultra.text" . | quote }}
        {{- end }}
{{- end }}
