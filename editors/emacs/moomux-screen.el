;;; moomux-screen.el --- A MOO screen as a live buffer  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; The screen's lines stand above a prompt, where RET sends what is typed.

;;; Code:

(require 'ansi-color)
(require 'moomux-rpc)

(defcustom moomux-screen-lines 10000
  "The most lines that a screen's buffer holds."
  :type 'integer
  :group 'moomux)

(defconst moomux-screen--prompt
  (propertize "> " 'face 'minibuffer-prompt 'read-only t 'field 'prompt
              'front-sticky '(read-only) 'rear-nonsticky t))

(defvar-local moomux-screen--address nil
  "The plist that names this buffer's world and screen in a request.")
(defvar-local moomux-screen--end nil
  "The marker between the lines and the prompt.")
(defvar-local moomux-screen--process nil)
(defvar-local moomux-screen--unread nil
  "The newest line, while the screen has unread ones.")

(defvar moomux-screen-mode-map
  (let ((map (make-sparse-keymap)))
    (define-key map (kbd "RET") #'moomux-screen-send)
    map))

(define-derived-mode moomux-screen-mode nil "MOO screen"
  "Major mode for a live screen of a MOO."
  (buffer-disable-undo)
  (setq-local scroll-conservatively 101
              word-wrap t)
  (add-hook 'window-buffer-change-functions #'moomux-screen--mark-read nil t)
  (add-hook 'kill-buffer-hook #'moomux-screen--stop nil t))

(defun moomux-screen-address (name)
  "Return the plist that addresses NAME, which is WORLD or WORLD/SCREEN."
  (if (string-match "/" name)
      (list :world (substring name 0 (match-beginning 0)) :screen (substring name (match-end 0)))
    (list :world name :screen "main")))

(defun moomux-screen-name (address)
  "Return WORLD/SCREEN for ADDRESS."
  (concat (plist-get address :world) "/" (plist-get address :screen)))

(defun moomux-screen--buffer-name (address)
  "Return the name of the buffer for ADDRESS."
  (downcase (format "*moomux %s*" (moomux-screen-name address))))

(defun moomux-screen--stop ()
  "Stop following this buffer's screen."
  (when moomux-screen--process
    (delete-process (prog1 moomux-screen--process (setq moomux-screen--process nil)))))

(defun moomux-screen--append (buffer process lines)
  "Add LINES, which may hold colour sequences, above the prompt of BUFFER.
They are dropped unless PROCESS is still the one that fills it."
  (when (and lines
             (buffer-live-p buffer)
             (eq process (buffer-local-value 'moomux-screen--process buffer)))
    (with-current-buffer buffer
      (save-excursion
        (goto-char moomux-screen--end)
        (let ((inhibit-read-only t)
              (start (point))
              (ansi-color-apply-face-function
               (lambda (from to face) (when face (put-text-property from to 'face face)))))
          (insert-before-markers (mapconcat #'identity lines "\n") "\n")
          (ansi-color-apply-on-region start moomux-screen--end)
          (add-text-properties start moomux-screen--end '(read-only t front-sticky (read-only)))
          (forward-line (- moomux-screen-lines))
          (delete-region (point-min) (point))))
      (dolist (window (get-buffer-window-list nil nil t))
        (when (>= (window-point window) moomux-screen--end)
          (with-selected-window window (recenter -1)))))))

(defun moomux-screen--mark-read (&optional window)
  "Mark the screen in WINDOW, or in this buffer, read if it is on show."
  (with-current-buffer (if window (window-buffer window) (current-buffer))
    (when (and moomux-screen--unread (get-buffer-window nil 'visible))
      (moomux-rpc-call `(:mark_read (,@moomux-screen--address :seq ,moomux-screen--unread)))
      (setq moomux-screen--unread nil))))

(defun moomux-screen-changed (screen)
  "Take note of SCREEN, as the daemon describes it."
  (when-let* ((buffer (get-buffer (moomux-screen--buffer-name screen))))
    (with-current-buffer buffer
      (setq moomux-screen--unread (and (> (plist-get screen :unread) 0) (plist-get screen :last)))
      (moomux-screen--mark-read))))

(defun moomux-screen-send ()
  "Send what stands after the prompt, a command for each line."
  (interactive)
  (let* ((start (+ moomux-screen--end (length moomux-screen--prompt)))
         (lines (split-string (buffer-substring-no-properties start (point-max)) "\n")))
    (when (and (>= (point) start)
               (or (null (cdr lines)) (y-or-n-p (format "Send %d lines? " (length lines)))))
      (dolist (line lines)
        (moomux-rpc-ask `(:type (,@moomux-screen--address :text ,line)))
        (delete-region (+ moomux-screen--end (length moomux-screen--prompt))
                       (save-excursion
                         (goto-char moomux-screen--end)
                         (forward-line)
                         (point)))))
    (goto-char (point-max))))

(defun moomux-screen--follow ()
  "Fill this buffer afresh from history, and keep it live.
What is being typed stays."
  (moomux-screen--stop)
  (let ((inhibit-read-only t)
        (buffer (current-buffer))
        (name (moomux-screen-name moomux-screen--address))
        process)
    (widen)
    (delete-region (point-min) moomux-screen--end)
    (setq process (moomux-rpc-start
                   (list "read" "--follow" "--color" "always" "-n" "1000" "--" name)
                   (lambda (lines) (moomux-screen--append buffer process lines))
                   (lambda (complaint)
                     (moomux-screen--append buffer process
                                            (list (concat "moomux: stopped. " complaint)))))
          moomux-screen--process process)))

(defun moomux-screen-reload (world)
  "Read the screens of WORLD again, since some of their lines have been erased."
  (dolist (buffer (buffer-list))
    (when-let* ((address (buffer-local-value 'moomux-screen--address buffer))
                ((equal (downcase (plist-get address :world)) (downcase world))))
      (with-current-buffer buffer (moomux-screen--follow)))))

(defun moomux-screen-open (address)
  "Show the screen at ADDRESS in a live buffer."
  (pop-to-buffer (moomux-screen--buffer-name address))
  (unless moomux-screen--address
    (let ((inhibit-read-only t))
      (erase-buffer)
      (moomux-screen-mode)
      (insert moomux-screen--prompt)
      (setq moomux-screen--address address
            moomux-screen--end (point-min-marker))))
  (unless (process-live-p moomux-screen--process)
    (moomux-screen--follow))
  (moomux-rpc-call `(:screens (:world ,(plist-get address :world)))
                   (lambda (response) (mapc #'moomux-screen-changed (plist-get response :screens)))))

(provide 'moomux-screen)
;;; moomux-screen.el ends here
