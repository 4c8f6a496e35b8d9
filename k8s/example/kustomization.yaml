# Copy this folder, and fill in your image, store and feeds. The Secret ultra-credentials is yours to create,
# and so is ultra-feed-keys if regions.json has a ${NAME}.
# Add no namePrefix or nameSuffix: the query servers dial the preprocessor's Service by name.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
images:
  - name: ultra
    newName: ultra
configMapGenerator:
  - name: ultra-store
    literals:
      - ULTRA_STORE=s3://timetables/ultra
      - AWS_REGION=us-east-1
  - name: ultra-regions
    files:
      - regions.json
