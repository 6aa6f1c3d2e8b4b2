# Needs the KubeRay operator, and the Dockerfile's image where the cluster can pull it.
# kubectl create secret generic swarm-token --from-literal=token=$(openssl rand -hex 32)
# kubectl apply -f deploy/rayjob.yaml && kubectl logs -f job/swarm
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: swarm
spec:
  entrypoint: swarm run rastrigin --variables 30 --islands 12 --actors auto --address auto --json
  shutdownAfterJobFinishes: true
  submitterPodTemplate:
    spec:
      restartPolicy: Never
      containers:
        - name: submitter
          image: &image swarm-islands:0.1.0
          env: &token
            - name: RAY_AUTH_MODE
              value: token
            - name: RAY_AUTH_TOKEN
              valueFrom:
                secretKeyRef: { name: swarm-token, key: token }
  rayClusterSpec:
    headGroupSpec:
      rayStartParams: {}
      template: &node
        spec:
          containers:
            - name: ray
              image: *image
              env: *token
              resources:
                limits: { cpu: "2", memory: 4Gi }
    workerGroupSpecs:
      - groupName: islands
        replicas: 2
        minReplicas: 2
        maxReplicas: 2
        rayStartParams: {}
        template: *node
