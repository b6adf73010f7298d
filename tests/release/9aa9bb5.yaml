# Tiny runs of every problem, set and ensemble of release 9aa9bb5. 9aa9bb5.json holds what that release gave.
every_ensemble: &every
  - gaussian
  - rademacher
  - sparse_rademacher
  - student_t
  - {name: student_t, dof: 1}
  - uniform
  - laplace
  - exponential
  - {name: gaussian, density: 0.5}
  - uniform_spherical
  - {name: sparse_sign, nonzeros: 2}
  - haar
  - partial_dct
  - partial_hadamard
  - circulant
defaults: {ensembles: [gaussian, rademacher, exponential, partial_dct], trials: 3, seed: 7}
cases:
  draws: {problem: max_singular_value, set: subspace, ensembles: *every,
          params: {ambient_dim: 16, subspace_dim: 3}, sweep: {embedding_dim: [2, 9, 16]}}
  draws_apart: {problem: max_singular_value, set: subspace, ensembles: *every, sampling: independent,
                params: {subspace_dim: 3}, sweep: {embedding_dim: [2, 7], ambient_dim: [8, 16]}}
  l1: {problem: embedding, set: l1_descent_cone, ensembles: *every,
       params: {ambient_dim: 16}, sweep: {embedding_dim: "2:16", sparsity: [1, 3, 6]}}
  l1_apart: {problem: embedding, set: l1_descent_cone, sampling: independent,
             params: {ambient_dim: 16, sparsity: 3}, sweep: {embedding_dim: "5:11"}}
  rows_of: {problem: embedding, set: l1_descent_cone,
            ensembles: [{name: rows_of, file: chebyshev.csv}, {name: rows_of, file: chebyshev.csv, scaled: true}],
            params: {ambient_dim: 24, sparsity: 3}, sweep: {embedding_dim: "4:18"}}
  nonnegative_l1: {problem: embedding, set: nonnegative_l1_descent_cone,
                   params: {ambient_dim: 16, sparsity: 3}, sweep: &rows {embedding_dim: "2:16"}}
  linf: {problem: embedding, set: linf_descent_cone, params: {ambient_dim: 16, saturated: 12}, sweep: *rows}
  orthant: {problem: embedding, set: orthant, params: &plain {ambient_dim: 16}, sweep: *rows}
  simplex: {problem: embedding, set: simplex, params: *plain, sweep: *rows}
  ball: {problem: embedding, set: shifted_ball, params: &ball {ambient_dim: 16, radius: 0.7}, sweep: *rows}
  subspace: {problem: embedding, set: subspace, params: &subspace {ambient_dim: 16, subspace_dim: 4}, sweep: *rows}
  schatten1: {problem: embedding, set: schatten1_descent_cone, params: {side: 4, rank: 1}, sweep: *rows}
  cone_of: {problem: embedding, set: cone_of, params: &steps {points: steps.csv}, sweep: {embedding_dim: "1:6"}}
  hull_of: {problem: embedding, set: hull_of, params: *steps, sweep: {embedding_dim: "1:6"}}
  plug_in: {problem: embedding, set: total_variation, ensembles: [gaussian, rademacher],
            params: {ambient_dim: 16, jumps: 2}, sweep: *rows}
  min_simplex: {problem: min_singular_value, set: simplex, params: *plain, sweep: &few {embedding_dim: [4, 10, 14]}}
  min_ball: {problem: min_singular_value, set: shifted_ball, params: *ball, sweep: *few}
  min_subspace: {problem: min_singular_value, set: subspace, params: *subspace, sweep: *few}
  min_hull: {problem: min_singular_value, set: hull_of, ensembles: [gaussian, rademacher], params: *steps, sweep: *few}
  l1_min_simplex: {problem: l1_min_singular_value, set: simplex, params: *plain, sweep: *few}
  l1_min_ball: {problem: l1_min_singular_value, set: shifted_ball, params: *ball, sweep: *few}
  max_simplex: {problem: max_singular_value, set: simplex, params: *plain, sweep: *few}
  max_ball: {problem: max_singular_value, set: shifted_ball, params: *ball, sweep: *few}
  decoding: {problem: decoding, ensembles: *every,
             params: {message_length: 4}, sweep: {code_length: [8, 16], errors: "0:7"}}
  decoding_apart: {problem: decoding, sampling: independent,
                   params: {message_length: 4}, sweep: {code_length: [8, 16], errors: "0:7"}}
  demixing: {problem: demixing, params: {ambient_dim: 8, sparsity_0: 1, sparsity_1: 2}, sweep: *rows}
  lasso: {problem: lasso, params: {predictors: 8, sparsity: 2}, sweep: {samples: [6, 16], noise: [0.1, 1]}}
  sketched_least_squares: {problem: sketched_least_squares, params: {ambient_dim: 16, variables: 3},
                           sweep: {embedding_dim: [6, 12], orientation: [generic, coordinate]}}
  cone_diagram: {problem: cone_diagram, ensembles: null, sweep: {range_angle: [20, 130]}}
  distance_diagram: {problem: distance_diagram, ensembles: null, params: {range_angle: 20}}
  rip_constant: {problem: rip_constant, params: {ambient_dim: 16, sparsity: 2}, sweep: *few}
  kernel_diameter: {problem: kernel_diameter, params: {ambient_dim: 8}, sweep: {embedding_dim: [2, 5]}}
  width_sphere: {problem: gaussian_width, set: sphere, params: *plain}
  width_cube: {problem: gaussian_width, set: cube, params: *plain}
  width_l1_ball: {problem: gaussian_width, set: l1_ball, params: *plain}
  width_sparse: {problem: gaussian_width, set: sparse_vectors, params: &sparse {ambient_dim: 16, sparsity: 2}}
  width_schatten1: {problem: gaussian_width, set: schatten1_descent_cone, params: {side: 4, rank: 1}}
  deviation_sparse: {problem: deviation, set: sparse_vectors, params: *sparse, sweep: *few}
  deviation_basis: {problem: deviation, set: basis_vectors, params: *plain, sweep: *few}
  jl_distortion: {problem: jl_distortion, set: points, params: *steps, sweep: *few}
  erased_norm: {problem: erased_norm, params: {ambient_dim: 4, rows: 12}, sweep: &ratios {erasure_ratio: [0.1, 0.25]}}
  erasure_tolerance: {problem: erasure_tolerance, params: {ambient_dim: 4, rows: 40, distortion: 0.6}}
  robust_jl: {problem: robust_jl, set: random_points, params: {ambient_dim: 4, rows: 12, count: 5}, sweep: *ratios}
  strong_rip: {problem: strong_rip, params: {ambient_dim: 4, rows: 12, sparsity: 2}, sweep: *ratios}
  erased_condition: {problem: erased_condition, ensembles: [gaussian, partial_dct],
                     params: {ambient_dim: 3, rows: 12}, sweep: *ratios}
  nerf_bound: {problem: nerf_bound, ensembles: null, params: {erased_share: 0.5}, sweep: {redundancy: [0.5, 0.9]}}
  known_design: {problem: known_design_tester, params: {ambient_dim: 16, sparsity: 2, input_sparsity: 12},
                 sweep: {sketch_size: "1:14"}}
  tolerant_known_design: {problem: tolerant_known_design_tester,
                          params: {ambient_dim: 16, sparsity: 2, input_sparsity: 12, distortion: 0.2, sketch_size: 12}}
  dimensionality: {problem: dimensionality_tester, params: {ambient_dim: 16, tested_rank: 1, count: 20},
                   sweep: {rank: [1, 8]}}
  unknown_design: {problem: unknown_design_tester,
                   params: &design {ambient_dim: 16, sparsity: 2, distortion: 0.2, count: 5, norm_queries: 30}}
  tolerant_unknown_design: {problem: tolerant_unknown_design_tester, params: *design}
